// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/fft.h"

#include "ofdm/wide_fft.h"

#include <fftw3.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <optional>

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

struct Fft::Plan {
    Plan(int size, Direction direction) : size(size), is_forward(direction == Direction::forward)
    {
        if (WideFft::serves(size)) {
            wide.emplace(size);
            return;
        }
        // GNU Radio's own blocks plan under another lock.
        fftwf_make_planner_thread_safe();
        const AlignedVector<Complex> in(size);
        const AlignedVector<Complex> out(size);
        fftw = fftwf_plan_dft_1d(size, as_fftw(in.data()), as_fftw(out.data()),
                                 is_forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
    }

    //! Plans are shared and live as long as the process: there are only a few sizes.
    static const Plan& of(int size, Direction direction)
    {
        static std::mutex mutex;
        static auto& plans = *new std::map<std::pair<int, Direction>, Plan>;
        const std::lock_guard lock(mutex);
        return plans.try_emplace({size, direction}, size, direction).first->second;
    }

    int size;
    bool is_forward;
    fftwf_plan fftw = nullptr;
    std::optional<WideFft> wide;
};

Fft::Fft(int size, Direction direction) : d_plan(&Plan::of(size, direction)) {}

void Fft::operator()(const Complex* in, Complex* out) const
{
    if (d_plan->wide) {
        return d_plan->wide->run(in, out, d_plan->is_forward);
    }
    thread_local AlignedVector<Complex> spare;
    if (fftwf_alignment_of(const_cast<float*>(components(in))) != 0) {
        std::copy_n(in, d_plan->size, scratch(spare, d_plan->size));
        in = spare.data();
    }
    fftwf_execute_dft(d_plan->fftw, as_fftw(in), as_fftw(out));
}

} // namespace gr::ringshape
