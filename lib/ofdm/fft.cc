// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/fft.h"

#include "simd/planes.h"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::ringshape
{
namespace
{

fftwf_complex* as_fftw(const std::complex<float>* values)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<std::complex<float>*>(values));
}

} // namespace

Fft::Fft(int size, Direction direction)
{
    // Plans are shared and live as long as the process: there are only a few sizes.
    static std::mutex mutex;
    static auto& plans = *new std::map<std::pair<int, Direction>, fftwf_plan>;
    const std::lock_guard<std::mutex> lock(mutex);
    fftwf_plan& plan = plans[{size, direction}];
    if (plan == nullptr) {
        // GNU Radio's own blocks plan under another lock.
        fftwf_make_planner_thread_safe();
        const AlignedVector<std::complex<float>> in(size);
        const AlignedVector<std::complex<float>> out(size);
        // A measured plan would round differently from run to run.
        plan = fftwf_plan_dft_1d(size, as_fftw(in.data()), as_fftw(out.data()),
                                 direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                 FFTW_ESTIMATE);
    }
    d_plan = plan;
}

void Fft::operator()(const std::complex<float>* in, std::complex<float>* out) const
{
    fftwf_execute_dft(d_plan, as_fftw(in), as_fftw(out));
}

} // namespace gr::ringshape
