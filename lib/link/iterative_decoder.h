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
 * frame fails, at most `retries` times, it estimates the channel from the soft symbols and goes on.
 *
 * `frame` and `status.snr_db` end up with the last estimate.
 */
void decode_iteratively(const Link& link, const FrameView& frame, int retries, uint8_t* message,
                        FrameStatus& status);

} // namespace gr::ringshape
