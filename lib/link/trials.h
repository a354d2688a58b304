// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/channel.h>
#include <gnuradio/ringshape/link.h>

namespace gr::ringshape
{

//! One entry for each frame.
struct TrialResults {
    int32_t* plain_errors;
    int32_t* shaping_errors;
    bool* ok;
};

//! Sends random frames through a channel and counts the errors. A frame's payload, fade and noise
//! depend on the channel's seed and the frame's number alone.
void run_frames(const Link& link, const ChannelSettings& channel, uint64_t first_frame,
                size_t frames, bool perfect_csi, const TrialResults& results);

} // namespace gr::ringshape
