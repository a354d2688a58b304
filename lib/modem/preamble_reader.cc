// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/preamble_reader.h"

#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

// Peak powers over the correlation's floor. Noise passes for certain less than once an hour.
constexpr float least_single_peak = 7;
constexpr float doubtful_peak_sum = 26;
constexpr float certain_peak_sum = 38;

//! The mean power of a correlation away from the paths around its peak.
float floor_of(const float* power, int lags, int peak, int reach)
{
    const int paths_begin = std::max(peak - reach, 0);
    const int paths_end = std::min(peak + reach, lags);
    return (std::accumulate(power, power + paths_begin, 0.F) +
            std::accumulate(power + paths_end, power + lags, 1e-37F)) /
           static_cast<float>(lags - (paths_end - paths_begin));
}

int lags_needed(const BurstLayout& layout)
{
    const int for_peaks = 2 * (2 * layout.peak_shift() + layout.path_reach() + 2);
    return std::max(for_peaks, layout.chirp);
}

} // namespace

PreambleReader::PreambleReader(const BurstLayout& layout)
    : d_layout(layout), d_rising(layout, Chirp::rising, lags_needed(layout)),
      d_falling(layout, Chirp::falling, lags_needed(layout)), d_centre(d_rising.lags() / 2),
      d_delays(layout), d_rising_power(d_rising.size()), d_falling_power(d_rising.size()),
      d_corrected(layout.chirp + d_rising.size()), d_taps(2 * layout.path_reach() + 1)
{
}

int PreambleReader::samples_before() const
{
    return std::max(d_centre, d_layout.lead_in()) + d_layout.peak_shift() + d_layout.path_reach() +
           2;
}

int PreambleReader::samples_after() const
{
    return std::max(2 * d_layout.chirp + d_centre, d_layout.preamble_and_header()) +
           d_layout.peak_shift() + d_layout.path_reach() + 2;
}

Preamble PreambleReader::read(const SampleWindow& window, int64_t candidate, BurstSync& sync)
{
    const Preamble verdict = locate(window, candidate, sync);
    if (verdict == Preamble::absent) {
        return verdict;
    }
    measure_levels(window, sync);
    if (!(sync.power > 1e-30)) {
        return Preamble::absent;
    }
    measure_channel(window, true, sync);
    return verdict;
}

void PreambleReader::retune(const SampleWindow& window, double frequency, BurstSync& sync)
{
    sync.frequency = frequency;
    measure_channel(window, false, sync);
}

Preamble PreambleReader::locate(const SampleWindow& window, int64_t candidate, BurstSync& sync)
{
    const int lags = d_rising.lags();
    const int reach = d_layout.path_reach();
    const Sample* samples = window.at(candidate - d_centre, d_layout.chirp + d_rising.size());
    powers(d_rising.correlate(samples), lags, d_rising_power.data());
    powers(d_falling.correlate(samples + d_layout.chirp), lags, d_falling_power.data());
    const float* rising = d_rising_power.data();
    const float* falling = d_falling_power.data();

    // Whole profiles are matched, because the strongest path need not be the same in both.
    const float highest = *std::max_element(rising + d_centre - reach, rising + d_centre + reach);
    d_match.learn(d_rising_power, d_centre - reach, d_centre + reach, 0.1F * highest);
    const double distance = d_match.shift(d_falling_power, 0, 2 * d_layout.peak_shift());
    const auto apart = static_cast<int>(std::lround(distance));
    int peak = d_centre;
    for (int lag = d_centre - reach; lag <= d_centre + reach; ++lag) {
        if (rising[lag] + falling[lag + apart] > rising[peak] + falling[peak + apart]) {
            peak = lag;
        }
    }

    sync.start = candidate + peak - d_centre + std::lround(distance / 2);
    sync.frequency = distance / 2 * d_layout.chirp_rate();

    // Silence under one of the filters lowers its floor, so certainty is judged by the higher.
    const auto [weaker, stronger] = std::minmax(rising[peak], falling[peak + apart]);
    const float rising_floor = floor_of(rising, lags, peak, reach);
    const float falling_floor = floor_of(falling, lags, peak + apart, reach);
    const float floor = std::max(rising_floor, falling_floor);
    if (weaker > std::max(0.1F * stronger, least_single_peak * floor) &&
        weaker + stronger > certain_peak_sum * floor) {
        return Preamble::certain;
    }
    // A fast fade can leave one chirp far weaker than the other, and a strong burst just before
    // raises the first floor.
    const float first = rising[peak] / std::min(rising_floor, falling_floor);
    const float second = falling[peak + apart] / falling_floor;
    const bool is_likely =
        std::min(first, second) > least_single_peak && first + second > doubtful_peak_sum;
    return is_likely ? Preamble::doubtful : Preamble::absent;
}

void PreambleReader::measure_levels(const SampleWindow& window, BurstSync& sync) const
{
    const int count = d_layout.preamble_and_header();
    const Sample* samples = window.at(sync.start, count);
    const Moments signal = moments(samples, count, samples[0]);
    sync.power = signal.spread(count) / static_cast<double>(count);
    sync.dc = {};

    // A recording may begin after the silence; then the noise is a guess.
    double noise = sync.power / 4;
    const int64_t first =
        std::max(sync.start - d_layout.lead_in() + d_layout.prefix, window.origin());
    const int64_t quiet = sync.start - d_layout.path_reach() - first;
    if (quiet >= d_layout.lead_in() / 4) {
        const auto length = static_cast<int>(quiet);
        const Sample* silent = window.at(first, length);
        const Moments silence = moments(silent, length, silent[0]);
        noise = std::min(silence.spread(length) / (length - 1.0), 0.9 * sync.power);
        sync.dc.add(silent[0] + silence.sum / static_cast<float>(length),
                    (silence.spread(length) / (length - 1.0) + 1e-5 * sync.power) / length);
    }
    const double element_power = (sync.power - noise) / d_layout.band() + noise;
    sync.dc.add(samples[0] + signal.sum / static_cast<float>(count), element_power / count);
    sync.gain = 1 / std::sqrt(element_power);
    // The floor stands for what these simple estimates leave unexplained in a clean signal.
    sync.noise = static_cast<float>(std::max(noise / element_power, 0.01));
}

void PreambleReader::measure_channel(const SampleWindow& window, bool refine_frequency,
                                     BurstSync& sync)
{
    // The carrier's phase is counted from between the chirps.
    const auto count = static_cast<int>(d_corrected.size());
    rotate(window.at(sync.start - d_centre, count), count, sync.dc.value(), sync.gain,
           sync.frequency * (d_centre + d_layout.chirp), -sync.frequency, d_corrected.data());
    const int reach = d_layout.path_reach();
    const Sample* rising = d_rising.correlate(d_corrected.data()) + d_centre - reach;
    const Sample* falling =
        d_falling.correlate(d_corrected.data() + d_layout.chirp) + d_centre - reach;

    const auto taps = static_cast<int>(d_taps.size());
    const float turn = refine_frequency ? std::arg(inner_product(falling, rising, taps)) : 0;
    sync.frequency += turn / (2 * M_PI * d_layout.chirp);
    // The chirp has the amplitude sqrt(band), and its pulse the spectrum 1 / band.
    const Sample half_turn =
        std::polar(static_cast<float>(std::sqrt(d_layout.band()) / 2), turn / 2);
    for (int i = 0; i < taps; ++i) {
        d_taps[i] = product(rising[i], half_turn) + product(falling[i], std::conj(half_turn));
    }
    sync.preamble_response.resize(d_layout.subcarriers);
    d_delays.response(d_taps.data() + reach, sync.preamble_response.data());
}

} // namespace gr::ringshape
