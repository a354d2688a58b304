// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/faults.h"
#include "link/link_channels.h"
#include "link/link_parts.h"

namespace gr::ringshape
{

//! The steps of a simulated frame. Its payload, fade, noise and faults depend on the seeds and the
//! frame's number alone. Not thread-safe.
class Trial
{
public:
    Trial(const Link& link, const ChannelSettings& settings, const ImpairmentSettings& faults,
          bool perfect_csi);

    const FrameSizes& sizes() const { return d_link.sizes(); }
    //! Moves to a frame, and returns its payload.
    const uint8_t* draw(uint64_t frame);
    //! The three steps from a frame as it is sent to the frame as it is received. The channel
    //! makes received_samples of the first frame_samples.
    void amplify(Sample* samples) const;
    void pass_channel(Sample* samples, int transmission = 0);
    void disturb(Sample* samples);
    //! With perfect CSI: that of the frame last passed. Otherwise null.
    const KnownChannel* known_channel() const { return d_response.empty() ? nullptr : &d_known; }

    struct Errors {
        int32_t plain;
        int32_t shaping;
        bool ok;
        int32_t transmissions;
    };
    //! A frame through the link's own stages and the channel.
    Errors run(uint64_t frame);

private:
    void seek(uint64_t frame);
    //! From d_samples to this transmission's grids.
    void carry(int transmission);

    Link d_link;
    uint64_t d_seed;
    std::deque<Channel> d_channels;
    Faults d_faults;
    std::vector<uint8_t> d_sent;
    std::vector<uint8_t> d_received;
    AlignedVector<Sample> d_samples;
    AlignedVector<Sample> d_grid;
    std::vector<Sample> d_response;
    std::vector<int> d_versions; //!< of each grid
    KnownChannel d_known;
};

} // namespace gr::ringshape
