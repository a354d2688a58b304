// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/burst_link.h>

#include "modem/header.h"

namespace gr::ringshape
{

//! A burst with a good header. Its pointers hold while the receiver's callback runs.
struct ReceivedPacket {
    const uint8_t* data = nullptr;
    int length = 0;
    bool crc_ok = false;
    const BurstLink* link = nullptr;
    int sequence = 0;
    int64_t sample = 0; //!< the burst's first, counted from the start of the stream
    double snr_db = 0;
    double carrier_offset_hz = 0;
    double clock_offset_ppm = 0;
    double level_db = 0;
    int frames = 0;
    int failed_frames = 0;
    Header header;
    const float* frame_snr_db = nullptr; //!< by frame
    const uint8_t* frame_ok = nullptr;
};

} // namespace gr::ringshape
