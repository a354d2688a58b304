// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_parts.h"

namespace gr::ringshape
{

//! One frame in the receiver, estimated and equalised.
struct FrameView {
    const Sample* grid;
    Sample* channel;
    float* element_snr;
    Sample* symbols;
    float* noise;
};

/*!
 * Passes soft information between the demapper, the shaping code and the LDPC decoder. While the
 * frame fails but makes progress, it estimates the channel from the soft symbols, unless that is
 * known, and goes on for a few iterations.
 *
 * `frame` ends up with the last estimate.
 */
void decode_iteratively(const Link& link, const FrameView& frame, bool channel_known,
                        uint8_t* payload, FrameStatus& status);

} // namespace gr::ringshape
