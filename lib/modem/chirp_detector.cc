// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/chirp_detector.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

//! The least peak power, as a share of the input power.
float detection_threshold(const BurstLayout& layout)
{
    // White noise passes t / chirp with probability exp(-t). Wide grids try more starts a second,
    // and have the gain to spare.
    const double gain = layout.chirp * layout.band();
    const double over_white_noise = 14 + 2 * std::max(0.0, std::log2(gain / 144));
    const double over_noise_in_band = 6;
    return static_cast<float>(std::max(over_white_noise / layout.chirp, over_noise_in_band / gain));
}

} // namespace

ChirpDetector::ChirpDetector(const BurstLayout& layout)
    : d_correlator(layout, Chirp::rising, 2 * layout.chirp), d_chunk(layout.fft_size / 2),
      d_chunks_under_filter(layout.chirp / d_chunk + 1), d_reach(layout.path_reach()),
      d_threshold(detection_threshold(layout)), d_moments(size() / d_chunk)
{
}

std::optional<int> ChirpDetector::find(const Sample* samples)
{
    float block_energy = 0;
    for (size_t chunk = 0; chunk < d_moments.size(); ++chunk) {
        d_moments[chunk] = moments(samples + chunk * d_chunk, d_chunk, samples[0]);
        block_energy += d_moments[chunk].energy;
    }
    // Constant input, or input so small that its squares are subnormal and slow.
    if (block_energy < 1e-26F) {
        return std::nullopt;
    }
    const float rounding_noise = 1e-11F * (block_energy + size() * energy_of(samples[0]));
    const Sample* correlation = d_correlator.correlate(samples);
    const int count = d_chunks_under_filter * d_chunk;
    for (int first = 0; first < lags(); first += d_chunk) {
        Moments under;
        for (int i = 0; i < d_chunks_under_filter; ++i) {
            under.sum += d_moments[first / d_chunk + i].sum;
            under.energy += d_moments[first / d_chunk + i].energy;
        }
        const float energy = under.spread(count) + 1e-6F * under.energy + rounding_noise;
        if (peak_power(correlation + first, d_chunk) * count > d_threshold * energy) {
            const Sample* last = correlation + std::min(first + d_chunk + d_reach, lags());
            const auto weaker = [](Sample a, Sample b) { return energy_of(a) < energy_of(b); };
            return static_cast<int>(std::max_element(correlation + first, last, weaker) -
                                    correlation);
        }
    }
    return std::nullopt;
}

} // namespace gr::ringshape
