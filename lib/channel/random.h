// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ringshape
{

//! What a frame draws random numbers for; each use has a stream of its own.
enum class Draw : uint64_t {
    payload,
    fade,
    noise,
    fault_time,
    phase_noise,
    tones,
    narrowband,
    hops,
    impulses,
    impulse_starts,
    antenna
};

//! SplitMix64, started from a seed and a frame's number, so that any frame can be made alone.
class Random
{
public:
    Random(uint64_t seed, uint64_t frame, Draw use)
        : d_state(mix(mix(mix(seed + step) + frame) + static_cast<uint64_t>(use)))
    {
    }

    uint64_t bits() { return mix(d_state += step); }
    //! Between 0 and 1, both left out.
    double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

private:
    static constexpr uint64_t step = 0x9e3779b97f4a7c15;

    static constexpr uint64_t mix(uint64_t x)
    {
        x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
        return x ^ (x >> 31U);
    }

    uint64_t d_state;
};

//! The first antenna's is the seed itself.
inline uint64_t antenna_seed(uint64_t seed, int antenna)
{
    return antenna == 0 ? seed : Random(seed, antenna, Draw::antenna).bits();
}

} // namespace gr::ringshape
