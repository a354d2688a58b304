// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/fft.h"

#include "ofdm/elementwise.h"
#include "simd/planes.h"

#include <fftw3.h>

#include <algorithm>
#include <map>
#include <mutex>

namespace gr::ringshape
{
namespace
{

using Complex = std::complex<float>;

fftwf_complex* as_fftw(const Complex* values)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<std::complex<float>*>(values));
}

} // namespace

//! A measured plan would round differently from run to run, and from 4096 points on those that
//! FFTW estimates take twice as long. So larger transforms are cut into quarters.
struct Fft::Plan {
    Plan(int size, Direction direction) : size(size), is_forward(direction == Direction::forward)
    {
        if (size >= 4096 && size % 64 == 0) {
            quarter = &of(size / 4, direction);
            for (int part = 1; part < 4; ++part) {
                for (int i = 0; i < size / 4; ++i) {
                    twiddles.emplace_back(
                        std::polar(1.0, (is_forward ? -2 : 2) * M_PI * part * i / size));
                }
            }
            return;
        }
        // GNU Radio's own blocks plan under another lock.
        fftwf_make_planner_thread_safe();
        const AlignedVector<Complex> in(size);
        const AlignedVector<Complex> out(size);
        whole = fftwf_plan_dft_1d(size, as_fftw(in.data()), as_fftw(out.data()),
                                  is_forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
    }

    //! Plans are shared and live as long as the process: there are only a few sizes.
    static const Plan& of(int size, Direction direction)
    {
        static std::recursive_mutex mutex;
        static auto& plans = *new std::map<std::pair<int, Direction>, Plan>;
        const std::lock_guard lock(mutex);
        if (const auto found = plans.find({size, direction}); found != plans.end()) {
            return found->second;
        }
        Plan plan(size, direction);
        return plans.emplace(std::pair{size, direction}, std::move(plan)).first->second;
    }

    //! `spare` has room for 4 / 3 of the size.
    void run(const Complex* in, Complex* out, Complex* spare) const
    {
        if (quarter == nullptr) {
            fftwf_execute_dft(whole, as_fftw(in), as_fftw(out));
            return;
        }
        deal_into_quarters(in, quarter->size, out);
        for (int first = 0; first < size; first += quarter->size) {
            quarter->run(out + first, spare + first, spare + size);
        }
        join_quarters(spare, twiddles.data(), quarter->size, is_forward, out);
    }

    int size;
    bool is_forward;
    fftwf_plan whole = nullptr;
    const Plan* quarter = nullptr;
    AlignedVector<Complex> twiddles;
};

Fft::Fft(int size, Direction direction) : d_plan(&Plan::of(size, direction)) {}

void Fft::operator()(const Complex* in, Complex* out) const
{
    thread_local AlignedVector<Complex> spare;
    if (d_plan->quarter != nullptr) {
        return d_plan->run(in, out, scratch(spare, size_t{4} * d_plan->size / 3));
    }
    if (fftwf_alignment_of(const_cast<float*>(components(in))) != 0) {
        std::copy_n(in, d_plan->size, scratch(spare, d_plan->size));
        in = spare.data();
    }
    d_plan->run(in, out, nullptr);
}

} // namespace gr::ringshape
