// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition.h"
#include "modem/frame_aligner.h"
#include "modem/frame_pool.h"
#include "modem/pace.h"
#include "modem/packet_assembly.h"
#include "modem/soft_store.h"

#include <atomic>
#include <deque>
#include <functional>

namespace gr::ringshape
{

/*!
 * A stream of samples to packets: front end, acquisition, frame jobs and assembly. Not thread-safe.
 *
 * Every step is tied to positions in the stream, and none before the jobs depends on their
 * results. So the packets depend neither on how it is cut into calls nor on the threads. Memory is
 * bounded by a few frames of samples, one packet and the soft store.
 */
class BurstReceiver
{
public:
    //! It takes the bursts of one format `version`.
    explicit BurstReceiver(BurstLinks links, const ReceiverOptions& options = {},
                           int version = burst_format_version);

    std::function<void(const ReceivedPacket&)> on_packet;
    //! Optional: each frame's aligned grid, with the packet's fields as far as they are known.
    std::function<void(const ReceivedPacket&, const Sample* grid)> on_grid;

    //! Without `wait`, other threads may still hold frames afterwards, until a later call.
    void receive(const AntennaRows& rows, size_t count, bool wait = true);
    //! For a live source, before each receive(): see Pace. Results then depend on the clock.
    void keep_pace(double now_s, int64_t waiting, int64_t capacity);
    //! The stream ends or has a gap here: decodes what can be decoded, and gives up the rest.
    void flush();

    const BurstLayout& layout() const { return d_layout; }
    int antennas() const { return d_input.size(); }
    PacketCounters counters() const;

private:
    struct Burst {
        Header header;
        const BurstLink* link;
        int64_t sample;
        double level_db;
        int frames; //!< that have been aligned
    };

    void advance();
    // Each step returns false if it needs more samples.
    bool acquisition_step();
    bool frame_step();
    void begin_burst(const Header& header, const BurstSync& sync);
    void abandon_burst();
    //! Assembles the oldest job, if it has run or with `wait`. Returns whether it did.
    bool collect(bool wait);
    void complete(FrameJob& job);
    void end_packet();

    BurstLinks d_links;
    BurstLayout d_layout;
    int d_version;
    AntennaArray d_input;
    Acquisition d_acquisition;
    FrameAligner d_aligner;
    SoftStore d_store;
    PacketAssembly d_assembly;
    std::optional<Pace> d_pace;

    //! With frames in the pool; the first may be under assembly, and the last being aligned.
    std::deque<Burst> d_bursts_under_way;
    int d_frames_collected = 0;       //!< of the first
    int d_frames_left = 0;            //!< of the last
    uint64_t d_begun = 0;             //!< counts bursts
    std::atomic<uint64_t> d_lost = 0; //!< that count, of the last burst in which a frame has failed

    //! Within a packet, the search covers the samples up to here: those of frames in doubt.
    int64_t d_search_end = 0;
    int64_t d_trusted_end = 0; //!< no other burst starts before this
    bool d_last_frame_in_doubt = false;

    uint64_t d_bursts = 0;
    uint64_t d_header_failures = 0;
    uint64_t d_truncated = 0;
    uint64_t d_unknown_links = 0;
    uint64_t d_combined_frames = 0;
    uint64_t d_hurried_frames = 0;
    uint64_t d_shed_packets = 0;

    FramePool d_pool; //!< last, so that its threads end before what their jobs use
};

} // namespace gr::ringshape
