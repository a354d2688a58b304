// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_leakage.h"

#include <array>

namespace gr::ringshape
{

//! What tracking has found wrong with a frame's grid. The frame's own thread mends it.
struct GridCorrection {
    //! A phase that grows along a symbol's subcarriers.
    struct Ramp {
        double turns = 0;
        double turns_per_subcarrier = 0;

        void apply(std::complex<float>* row, int width) const;
    };

    int width = 0;
    std::array<Ramp, symbols_per_frame> ramps;
    //! If set, it cancels what a clock that drifts so fast makes the carriers leak.
    const CarrierLeakage* leakage = nullptr;
    double drift = 0;

    //! To the grids of all antennas.
    void apply(std::vector<std::complex<float>>& grids) const;
};

} // namespace gr::ringshape
