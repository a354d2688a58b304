// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/packet_counters.h>

#include "modem/frame_job.h"
#include "modem/burst_bits.h"
#include "modem/received_packet.h"

namespace gr::ringshape
{

//! The receiver's last step: finished frame jobs, in the order of their frames, to packets.
class PacketAssembly
{
public:
    //! Every good header of this format version, also of a link that is not known.
    void count_sequence(int sequence);
    //! A packet that is not whole is given up.
    void begin(const Header& header, const BurstLink& link, int64_t sample, double level_db);
    void add(const FrameJob& job);
    int frames_done() const { return static_cast<int>(d_frame_ok.size()); }
    uint64_t frame_key(int frame) const { return d_bits->frame_key(frame); }
    bool is_whole() const { return frames_done() == d_packet.frames; }

    //! As far as it is known. Its data and CRC count once it is whole.
    const ReceivedPacket& packet() const { return d_packet; }
    PacketCounters counters() const;

private:
    ReceivedPacket d_packet;
    std::unique_ptr<BurstBits> d_bits;
    std::vector<float> d_frame_snr_db;
    std::vector<uint8_t> d_frame_ok;
    double d_snr_sum = 0;
    std::optional<int> d_next_sequence;

    uint64_t d_packets = 0;
    uint64_t d_bytes = 0;
    uint64_t d_crc_failures = 0;
    uint64_t d_missed = 0;
};

} // namespace gr::ringshape
