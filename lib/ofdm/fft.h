// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::ringshape
{

//! An unscaled FFT, by FFTW or, where that is faster, by WideFft. Threads may share it.
class Fft
{
public:
    enum class Direction { forward, inverse };

    Fft(int size, Direction direction);

    //! Two different arrays; `out` is aligned as an AlignedVector is.
    void operator()(const std::complex<float>* in, std::complex<float>* out) const;

private:
    struct Plan;
    const Plan* d_plan;
};

} // namespace gr::ringshape
