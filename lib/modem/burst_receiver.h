// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition.h"
#include "modem/frame_aligner.h"
#include "modem/packet_assembly.h"
#include "modem/soft_store.h"

#include <functional>

namespace gr::ringshape
{

/*!
 * A stream of samples to packets: front end, acquisition, frame jobs and assembly. Not thread-safe.
 *
 * Every step is tied to positions in the stream, so the packets do not depend on how it is cut
 * into calls. Memory is bounded by a few frames of samples, one packet and the soft store.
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

    void receive(const AntennaRows& rows, size_t count);
    //! The stream ends or has a gap here: decodes what can be decoded, and gives up the rest.
    void flush();

    const BurstLayout& layout() const { return d_layout; }
    int antennas() const { return d_input.size(); }
    PacketCounters counters() const;

private:
    void advance();
    // Each step returns false if it needs more samples.
    bool acquisition_step();
    bool frame_step();
    void decode_frame();
    void end_packet();
    void begin_packet(const Header& header, const BurstSync& sync);

    BurstLinks d_links;
    BurstLayout d_layout;
    int d_version;
    AntennaArray d_input;
    Acquisition d_acquisition;
    FrameAligner d_aligner;
    FrameJob d_job;
    SoftStore d_store;
    PacketAssembly d_assembly;

    //! Within a packet, the search covers the samples up to here: those of frames in doubt.
    int64_t d_search_end = 0;
    int64_t d_trusted_end = 0; //!< no other burst starts before this
    bool d_last_frame_in_doubt = false;

    uint64_t d_bursts = 0;
    uint64_t d_header_failures = 0;
    uint64_t d_cut_headers = 0;
    uint64_t d_unknown_links = 0;
    uint64_t d_combined_frames = 0;
};

} // namespace gr::ringshape
