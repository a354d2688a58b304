// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/channel.h>

#include "channel/random.h"
#include "simd/planes.h"

namespace gr::ringshape
{

//! Each path's gain through one frame, at knots between which it is linear.
class PathGains
{
public:
    //! `intervals`: between the knots of a frame.
    PathGains(const ChannelSettings& settings, int intervals);

    int intervals() const { return d_intervals; }

    //! `start` and `length` of the frame are in cycles of the largest Doppler shift.
    void draw(uint64_t frame, double start, double length);
    //! A row for each knot, a column for each path.
    const ComplexPlanes& knots() const { return d_knots; }

private:
    struct Ray {
        int path;
        std::complex<double> gain;
        double shift; //!< over the largest
    };

    void add_rays(Random random, double weight);
    void draw_rays(uint64_t frame);

    ChannelSettings d_settings;
    int d_intervals;
    std::vector<double> d_powers;
    std::vector<Ray> d_rays;
    std::vector<std::complex<double>> d_phasors;
    std::vector<std::complex<double>> d_turns;
    ComplexPlanes d_knots;
};

} // namespace gr::ringshape
