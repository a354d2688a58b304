// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

// How far oscillators wander: in Hz from burst to burst and from frame to frame, and in Hz a
// second.
constexpr double burst_wander_hz = 30;
constexpr double frame_wander_hz = 10;
constexpr double wander_hz_per_second = 1000;
constexpr int scatter_memory = 16;
// In subcarrier spacings.
constexpr double useful_precision = 0.014;
// The turn between neighbouring pilot symbols that a link's estimator puts up with.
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

void CarrierTracker::start(int64_t position, Frequency from_header)
{
    d_earlier_bursts = d_earlier_frames;
    if (d_earlier_bursts) {
        const double seconds = static_cast<double>(position - d_position) / d_layout.sample_rate;
        d_earlier_bursts->variance +=
            (square(burst_wander_hz) + square(wander_hz_per_second * seconds)) /
            square(d_layout.sample_rate);
    }
    d_earlier_frames.reset();
    d_position = position;
    d_this_frame.assign(1, {from_header, 2});
    d_last_precise = from_header;
}

void CarrierTracker::add_from_prefixes(Frequency seen)
{
    d_from_prefixes = seen;
    d_this_frame.push_back({seen, 0.6});
}

void CarrierTracker::add_from_pilots(Frequency seen)
{
    const double noise = seen.variance + d_last_precise.variance;
    // Where there is only noise, the measurement says nothing about the scatter either.
    if (noise < square(useful_precision / d_layout.fft_size)) {
        const double excess = (square(seen.value - d_last_precise.value) - 4 * noise) / 2;
        d_comparisons = std::min(d_comparisons + 1, scatter_memory);
        d_scatter += (excess - d_scatter) / d_comparisons;
    }
    d_last_precise = seen;
    d_this_frame.push_back({seen, 2});
}

Frequency CarrierTracker::estimate() const
{
    std::optional<Frequency> own = d_earlier_frames;
    for (const auto& [seen, scatter_share] : d_this_frame) {
        const Frequency widened{seen.value,
                                seen.variance + scatter_share * std::max(d_scatter, 0.0)};
        own = own ? fuse(*own, widened) : widened;
    }
    const Frequency burst = own.value_or(Frequency());
    if (d_earlier_bursts && square(burst.value - d_earlier_bursts->value) <
                                12 * (burst.variance + d_earlier_bursts->variance)) {
        return fuse(burst, *d_earlier_bursts);
    }
    return burst;
}

void CarrierTracker::end_frame(double pilot_distance)
{
    const Frequency best = estimate();
    d_earlier_frames = {best.value, best.variance + square(frame_wander_hz / d_layout.sample_rate)};
    d_earlier_bursts.reset();
    d_this_frame.clear();
    d_position += d_layout.frame;

    const double unit = tolerated_turns / pilot_distance;
    const double disagreement = square(d_from_prefixes.value - best.value);
    d_alternatives.clear();
    if (best.variance > square(unit) ||
        disagreement > square(3 * unit) + 6 * d_from_prefixes.variance) {
        for (const int step : {0, 2, -2, 4, -4}) {
            const double offset = d_from_prefixes.value + step * unit - best.value;
            if (std::abs(offset) > unit) {
                d_alternatives.push_back(offset);
            }
        }
    }
}

} // namespace gr::ringshape
