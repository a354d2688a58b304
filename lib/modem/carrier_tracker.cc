// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

// A Kalman filter on a CFO that walks at random. Its process noise allows for a TCXO that warms up
// at 2.4 GHz, 0.4 ppm or 1 kHz a second, and for a step at each key-up and each frame. Both steps
// are under a tenth of the 200 to 800 Hz of Doppler that averaging is there to remove.
constexpr double burst_step_hz = 30;
constexpr double frame_step_hz = 10;
constexpr double drift_hz_per_second = 1000;

// The Doppler scatter is a running mean of this many comparisons, and so within about a third.
constexpr int scatter_memory = 16;
// In subcarrier spacings: 420 Hz at 30 kHz, about the scatter in Veh-A at the paper's speed.
constexpr double useful_precision = 0.014;
constexpr double fast_scatter = 0.07;
// The share of the scatter in each kind of measurement (empirical). One between neighbouring
// pilots shows the Doppler of an instant; the prefixes average a frame, weighted by power.
constexpr double instant_scatter_share = 2;
constexpr double frame_scatter_share = 0.6;
// Gates on a squared difference over its variance. Chance passes 4 in 5% of cases, 6 in 1.4% and
// 12 in 0.05%.
constexpr double noise_gate = 4;
constexpr double disagreement_gate = 6;
constexpr double same_radio_gate = 12;
// The turn between neighbouring pilot symbols that a link's estimator puts up with (empirical):
// 24 degrees, or 375 Hz at five symbols.
constexpr double tolerated_turns = 0.067;

double square(double value)
{
    return value * value;
}

Frequency fuse(Frequency a, Frequency b)
{
    const double share = a.variance / (a.variance + b.variance);
    return {a.value + share * (b.value - a.value), share * b.variance};
}

} // namespace

void CarrierTracker::start(int64_t position, Frequency from_header, bool is_fast)
{
    d_least_scatter = is_fast ? square(fast_scatter / d_layout.fft_size) : 0;
    d_earlier_bursts = d_earlier_frames;
    if (d_earlier_bursts) {
        const double seconds = static_cast<double>(position - d_position) / d_layout.sample_rate;
        d_earlier_bursts->variance +=
            (square(burst_step_hz) + square(drift_hz_per_second * seconds)) /
            square(d_layout.sample_rate);
    }
    d_earlier_frames.reset();
    d_position = position;
    d_this_frame.assign(1, {from_header, instant_scatter_share});
    d_last_precise = from_header;
}

void CarrierTracker::add_from_prefixes(Frequency measured)
{
    d_from_prefixes = measured;
    d_this_frame.push_back({measured, frame_scatter_share});
}

void CarrierTracker::add_from_pilots(Frequency measured)
{
    const double noise = measured.variance + d_last_precise.variance;
    // Where there is only noise, the measurement says nothing about the scatter either.
    if (noise < square(useful_precision / d_layout.fft_size)) {
        const double excess =
            (square(measured.value - d_last_precise.value) - noise_gate * noise) / 2;
        d_comparisons = std::min(d_comparisons + 1, scatter_memory);
        d_scatter += (excess - d_scatter) / d_comparisons;
    }
    d_last_precise = measured;
    d_this_frame.push_back({measured, instant_scatter_share});
}

Frequency CarrierTracker::estimate() const
{
    std::optional<Frequency> own = d_earlier_frames;
    for (const auto& [measured, scatter_share] : d_this_frame) {
        const Frequency widened{measured.value,
                                measured.variance +
                                    scatter_share * std::max(d_scatter, d_least_scatter)};
        own = own ? fuse(*own, widened) : widened;
    }
    const Frequency burst = own.value_or(Frequency());
    if (d_earlier_bursts && square(burst.value - d_earlier_bursts->value) <
                                same_radio_gate * (burst.variance + d_earlier_bursts->variance)) {
        return fuse(burst, *d_earlier_bursts);
    }
    return burst;
}

void CarrierTracker::end_frame(double pilot_distance)
{
    const Frequency best = estimate();
    d_earlier_frames = {best.value, best.variance + square(frame_step_hz / d_layout.sample_rate)};
    d_earlier_bursts.reset();
    d_this_frame.clear();
    d_position += d_layout.frame;

    const double unit = tolerated_turns / pilot_distance;
    const double disagreement = square(d_from_prefixes.value - best.value);
    d_alternatives.clear();
    if (best.variance > square(unit) ||
        disagreement > square(3 * unit) + disagreement_gate * d_from_prefixes.variance) {
        // Each try covers one unit to either side, so five cover five units around the prefixes'.
        for (const int step : {0, 2, -2, 4, -4}) {
            const double offset = d_from_prefixes.value + step * unit - best.value;
            if (std::abs(offset) > unit) {
                d_alternatives.push_back(offset);
            }
        }
    }
}

} // namespace gr::ringshape
