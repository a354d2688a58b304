// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/packet_counters.h>

#include "modem/chirp_detector.h"
#include "modem/frame_aligner.h"
#include "modem/header_reader.h"
#include "modem/input_monitor.h"
#include "modem/packet_bits.h"
#include "modem/preamble_reader.h"
#include "modem/received_packet.h"

#include <functional>

namespace gr::ringshape
{

/*!
 * A stream of samples to packets. Not thread-safe.
 *
 * Every step is tied to positions in the stream, so the packets do not depend on how it is cut
 * into calls. Memory is bounded by a few frames of samples and one packet.
 */
class BurstReceiver
{
public:
    explicit BurstReceiver(BurstLinks links);

    std::function<void(const ReceivedPacket&)> on_packet;
    //! Optional: each frame's aligned grid, with the packet's fields as far as they are known.
    std::function<void(const ReceivedPacket&, const Sample* grid)> on_grid;

    void receive(const Sample* samples, size_t count);
    //! The stream ends or has a gap here: decodes what can be decoded, and gives up the rest.
    void flush();

    const BurstLayout& layout() const { return d_layout; }
    PacketCounters counters() const;

private:
    struct Counts {
        uint64_t bursts = 0;
        uint64_t header_failures = 0;
        uint64_t unknown_links = 0;
        uint64_t crc_failures = 0;
        uint64_t truncated = 0;
        uint64_t packets = 0;
        uint64_t bytes = 0;
        uint64_t missed = 0;
    };

    void restart(int64_t position);
    void advance();
    // Each step returns false if it needs more samples.
    bool search_step();
    bool candidate_step();
    bool frame_step();
    std::optional<Header> read_header();
    FrameStatus decode_frame();
    void count_missed(int sequence);
    void begin_packet(const Header& header);
    void finish_packet();
    void abandon_packet();

    BurstLinks d_links;
    BurstLayout d_layout;
    InputMonitor d_monitor;
    SampleWindow d_window;
    ChirpDetector d_detector;
    PreambleReader d_preamble;
    HeaderReader d_header;
    FrameAligner d_aligner;
    BurstSync d_sync;
    PacketBits d_bits;
    std::vector<Sample> d_grid;
    std::vector<Sample> d_other_grid;
    std::vector<uint8_t> d_other_payload;
    Counts d_counts;
    int64_t d_samples = 0;
    std::optional<int> d_next_sequence;

    int64_t d_search = 0; //!< the first start of a chirp not yet tried
    //! Within a packet, the search covers the samples up to here: those of frames that failed.
    int64_t d_search_end = 0;
    bool d_has_candidate = false; //!< at d_search

    ReceivedPacket d_packet; //!< in progress while it has a link
    int d_frames_done = 0;
    bool d_last_frame_failed = false;
    int64_t d_trusted_end = 0; //!< no other burst starts before this
    double d_snr_sum = 0;
};

} // namespace gr::ringshape
