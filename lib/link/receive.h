// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

namespace gr::ringshape
{

//! Frames to hand the LDPC decoder at once: enough to fill its lanes, few enough to stay in cache.
size_t frames_per_batch(const Link& link);

//! The true channel of each frame, by grid element, and the noise per element.
struct KnownChannel {
    const Sample* response;
    float noise;
};

//! Link::receive_grid() for at most frames_per_batch() frames. Only the simulator has `known`.
void receive_batch(const Link& link, const Sample* grids, const KnownChannel* known,
                   uint8_t* payload, FrameStatus* status, size_t frames, Sample* channels);

} // namespace gr::ringshape
