// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/carrier_tracker.h"
#include "modem/kernels.h"
#include "simd/planes.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{

//! Each cyclic prefix comes again one FFT size later, turned by the carrier offset.
class PrefixCorrelation
{
public:
    PrefixCorrelation(const BurstLayout& layout, Sample dc) : d_layout(layout), d_dc(dc) {}

    //! `symbol` points at the start of a prefix. Returns this symbol's own correlation.
    Sample add(const Sample* symbol)
    {
        const Moments own =
            cross_moments(symbol + d_layout.fft_size, symbol, d_layout.prefix, d_dc);
        d_turn += own.sum;
        d_energy += own.energy / 2;
        d_count += d_layout.prefix;
        return own.sum;
    }

    //! Of the offsets that fit, which lie one subcarrier apart, the one nearest to `guess`.
    Frequency frequency(double guess) const
    {
        const int size = d_layout.fft_size;
        const double coherence = std::clamp(energy_of(d_turn) / (d_energy * d_energy), 1e-6, 0.999);
        const double turns = std::remainder(std::arg(d_turn) / (2 * M_PI) - guess * size, 1.0);
        const double phase_variance = (1 / coherence - 1) / (2 * d_count * d_layout.band());
        return {guess + turns / size, phase_variance / std::pow(2 * M_PI * size, 2)};
    }

private:
    const BurstLayout& d_layout;
    Sample d_dc;
    std::complex<double> d_turn;
    double d_energy = 1e-60;
    int d_count = 0;
};

} // namespace gr::ringshape
