// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/kernels.h"
#include "ofdm/spatial.h"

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

//! Adds each antenna's mean to its estimate. Returns the highest power without DC.
inline double add_means(const AntennaRows& rows, int count, double least_power,
                        std::vector<DcEstimate>& dc)
{
    std::array<std::complex<float>, max_antennas> means{};
    double power = 0;
    for (size_t a = 0; a < dc.size(); ++a) {
        const Moments level = moments(rows[a], count, rows[a][0]);
        means[a] = rows[a][0] + level.sum / static_cast<float>(count);
        power = std::max(power, level.spread(count) / static_cast<double>(count));
    }
    // All count alike, so that an interferer's share in them keeps its direction.
    for (size_t a = 0; a < dc.size(); ++a) {
        dc[a].add(means[a], (power + least_power) / count);
    }
    return power;
}

//! What preamble and header tell of a burst. With several antennas they are read from one beam.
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

    Beam beam{1};
    std::vector<DcEstimate> antenna_dc; //!< empty for one antenna
    const DcEstimate& dc_at(int antenna) const
    {
        return antenna_dc.empty() ? dc : antenna_dc[antenna];
    }
    float snr() const { return std::max(1 - noise, 0.1F) / noise; }
};

} // namespace gr::ringshape
