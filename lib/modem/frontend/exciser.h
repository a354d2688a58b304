// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frontend/block_spectrum.h"
#include "modem/frontend/stage.h"

#include <deque>

namespace gr::ringshape
{

/*!
 * Frequency-domain excision: takes whatever stands out of the spectrum out of the samples, block
 * by block. So it is the channel filter and the notches in one, and follows signals that hop.
 *
 * In a quiet band it only probes a block now and then.
 */
class Exciser : public FrontEndStage
{
public:
    explicit Exciser(const BurstLayout& layout);

    void restart(int64_t origin) override;
    void run(Pending& in) override;
    int latency() const override { return 2 * d_size; }
    PacketCounters counters() const override;

    //! The share that it took around this position, by group of BlockSpectrum; null for none.
    const std::vector<float>* notches(int64_t position) const;
    bool has_notches() const { return !d_notches.empty(); }
    void release_notches_before(int64_t position);

private:
    using Zones = BlockSpectrum::Zones;

    struct Notches {
        int64_t middle;
        std::vector<float> shares;
    };

    // Each returns false if it needs more samples.
    bool probe(Pending& in);
    bool excise(Pending& in);
    void record(bool is_confirmed);

    BlockSpectrum d_spectrum;
    int d_size;
    int d_hop;
    double d_sample_rate;
    int64_t d_block = 0;    //!< where the next block begins
    int d_blocks_left = 0;  //!< to excise before it goes back to probing
    bool d_is_start = true; //!< of a stream, where it lets nothing pass unprobed
    //! Where something stood out one and two hops ago.
    std::pair<Zones, Zones> d_past_hits;
    std::vector<Sample> d_probed; //!< a copy of the block, which has been passed on
    std::vector<Sample> d_overlap;
    std::deque<Notches> d_notches;

    std::vector<double> d_taken_energy; //!< by bin, over the blocks with interference
    double d_taken_blocks = 0;
};

} // namespace gr::ringshape
