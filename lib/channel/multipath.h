// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <vector>

namespace gr::ringshape
{

//! A fractional delay: out[n] = sum over i of taps[i] * in[n - first_lag - i].
struct DelayFilter {
    int first_lag = 0;
    std::vector<float> taps;
};

//! Samples on each side of the pulse that keep its error 55 dB down over the occupied share of
//! the band.
int pulse_half_length(double occupancy);

//! A Kaiser-windowed sinc; a single tap for a whole delay.
DelayFilter delay_filter(double delay_samples, int half_length);

//! One stretch of a frame. Positions count from the frame's first sample.
struct MultipathJob {
    const std::vector<DelayFilter>& filters; //!< empty: the input passes as it is
    const ComplexPlanes& knots;              //!< gain by knot and path
    int knot_spacing;                        //!< a multiple of float_lanes
    ComplexPlanes& line;                     //!< input, with history before and room after
    int origin;                              //!< where in `line` the frame starts
    const ComplexPlanes& noise;
    float noise_amplitude;
    int first;
    int count;
};

//! Appends `in` to the line, and writes the sum of the paths and the noise.
void run_multipath(const MultipathJob& job, const std::complex<float>* in,
                   std::complex<float>* out);

} // namespace gr::ringshape
