// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_layout.h"
#include "modem/frontend/stage.h"

#include <array>

namespace gr::ringshape
{

//! Zeroes samples that stand far above both what came before and what follows. Looking ahead tells
//! an impulse from the start of a burst.
class ImpulseBlanker : public FrontEndStage
{
public:
    explicit ImpulseBlanker(const BurstLayout& layout);

    void restart(int64_t origin) override;
    void run(Pending& in) override;
    int latency() const override { return 2 * d_longest; }
    PacketCounters counters() const override;

private:
    float past_power() const { return *std::max_element(d_past.begin(), d_past.end()); }
    void pass_calm_chunks(Pending& in);
    void pass(Pending& in, int count);
    void end_chunk(float energy);
    void blank(Sample* samples);

    int d_longest; //!< impulse
    int d_chunk;
    int64_t d_chunk_end = 0;
    std::array<float, 4> d_past{}; //!< the mean powers of the last chunks, as blanked
    std::vector<Sample> d_open_chunk;
    std::vector<float> d_powers;
    uint64_t d_impulses = 0;
    double d_impulse_power = 0; //!< summed over the impulses' peaks
};

} // namespace gr::ringshape
