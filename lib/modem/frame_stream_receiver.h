// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition.h"
#include "modem/frame_aligner.h"
#include "ofdm/modulator.h"

#include <functional>

namespace gr::ringshape
{

//! One frame as a frame-aligned receiver wants it. Its pointers hold while the callback runs.
struct AlignedFrame {
    const BurstLink* link;
    const Sample* samples; //!< zeros if the frame's preamble was lost
    bool is_lost;
    int number;   //!< as the transmitter counts, modulo sequence_period
    double start; //!< where it began in the stream
    double carrier_offset_hz;
    double clock_offset_ppm;
};

//! Finds the bursts of a frame stream, and hands on their frames undecoded. Not thread-safe.
class FrameStreamReceiver
{
public:
    explicit FrameStreamReceiver(BurstLinks links);

    std::function<void(const AlignedFrame&)> on_frame;

    //! It takes the place of any link with its id, from the next burst on.
    void learn(const BurstLink& link);
    void receive(const Sample* samples, int count);
    //! The stream ends here.
    void flush();
    //! Drops what it holds: another stream begins.
    void restart();

    int64_t samples() const { return d_input.samples(); }
    PacketCounters counters() const;

private:
    void advance();
    void begin_burst(const Header& header, const BurstSync& sync);
    bool frame_step();

    BurstLinks d_links;
    BurstLayout d_layout;
    AntennaArray d_input;
    Acquisition d_acquisition;
    FrameAligner d_aligner;
    Modulator d_modulator;
    FrameJob d_job;
    std::vector<Sample> d_frame;

    BurstLink d_link; //!< of the last burst
    int d_frames_left = 0;
    int d_next_number = 0;
    int64_t d_last_end = 0; //!< of the last frame handed on

    uint64_t d_frames = 0;
    uint64_t d_lost_frames = 0;
    uint64_t d_unknown_links = 0;
};

} // namespace gr::ringshape
