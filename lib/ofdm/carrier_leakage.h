// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/fft.h"
#include "ofdm/numerology.h"
#include "simd/planes.h"

namespace gr::ringshape
{

/*!
 * Interference between carriers (ICI), for a channel that changes along a line within each symbol.
 *
 * What is sent, times that line's slope, is multiplied by a ramp in time. At a Doppler shift of a
 * quarter of the spacing, the curvature that this leaves out is 25 dB under the signal.
 */
class CarrierLeakage
{
public:
    explicit CarrierLeakage(const Numerology& numerology);

    //! By element of a whole grid: how much the channel changes over the symbol's FFT window.
    void slopes(const std::complex<float>* channel, std::complex<float>* slope) const;
    //! Takes from one symbol what leaks from subcarriers with these slopes, if they carry `sent`.
    //! `cleaned` may be `row`.
    void cancel(const std::complex<float>* row, const std::complex<float>* slope,
                const std::complex<float>* sent, std::complex<float>* cleaned) const;
    //! The SINR of a whole grid with the leakage that is left, if what was sent is known to within
    //! the variance `doubt`.
    void lower_sinr(const std::complex<float>* channel, const std::complex<float>* slope,
                    const float* doubt, const float* sinr, float* lowered) const;

private:
    int d_width;
    int d_size;
    Fft d_forward;
    Fft d_inverse;
    Planes d_to_slopes; //!< from the channel at every symbol to its change over one FFT window
    std::vector<float> d_ramp;
};

} // namespace gr::ringshape
