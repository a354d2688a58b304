// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/kernels.h"

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! The receiver's DC offset, from the means of stretches of one burst.
class DcEstimate
{
public:
    std::complex<float> value() const { return d_value; }

    //! `variance` is that of the mean. The silence before a burst has the least, and so keeps the
    //! data on the centre subcarrier from being taken for DC.
    void add(std::complex<float> mean, double variance)
    {
        const bool has_jumped =
            std::norm(mean - d_value) * d_weight > 50 * (1 + variance * d_weight);
        d_weight = (has_jumped ? 0 : memory * d_weight) + 1 / variance;
        d_value += (mean - d_value) * static_cast<float>(1 / (variance * d_weight));
    }

private:
    static constexpr double memory = 0.98;

    std::complex<float> d_value;
    double d_weight = 0;
};

//! What preamble and header tell of a burst.
struct BurstSync {
    int64_t start = 0;    //!< the sample at which the strongest path's rising chirp begins
    double frequency = 0; //!< carrier offset in cycles per sample
    double frequency_variance = 0;
    DcEstimate dc;
    double power = 0; //!< per sample, without DC
    double gain = 0;  //!< brings signal plus noise to 1 an element
    float noise = 0;  //!< per element, after the gain
    //! By subcarrier, after the gain, with `start` as delay 0.
    std::vector<std::complex<float>> preamble_response;
    std::vector<std::complex<float>> header_response;

    float snr() const { return std::max(1 - noise, 0.1F) / noise; }
};

} // namespace gr::ringshape
