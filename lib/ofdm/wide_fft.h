// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

namespace gr::ringshape
{

/*!
 * An FFT for large powers of two, by decimation in frequency.
 *
 * FFTW's measured plans would round differently from run to run, and those that it estimates take
 * up to three times as long at these sizes. The first pass, of radix 16, leaves 16 transforms side
 * by side, one to a lane, so that the later ones need no shuffles.
 */
struct WideFft {
    static constexpr int radix = float_lanes;
    static bool serves(int size) { return size >= 4096 && (size & (size - 1)) == 0; }

    explicit WideFft(int size);
    void run(const std::complex<float>* in, std::complex<float>* out, bool is_forward) const;

    int size;
    //! exp(-2 pi j n k / size) for k from 1 to 15: for 16 values of n, real and imaginary parts.
    AlignedVector<float> first_twiddles;
    std::vector<std::complex<float>> twiddles; //!< the roots of unity of order size / 16
};

} // namespace gr::ringshape
