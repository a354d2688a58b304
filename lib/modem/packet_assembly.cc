// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet_assembly.h"

#include "modem/kernels.h"

namespace gr::ringshape
{

void PacketAssembly::count_sequence(int sequence)
{
    // A step back, or to zero, is a transmitter that started again or a burst heard twice.
    const int gap =
        (sequence - d_next_sequence.value_or(sequence) + sequence_period) % sequence_period;
    if (sequence != 0 ? gap < sequence_period / 2 : gap < 256) {
        d_missed += gap;
    }
    d_next_sequence = (sequence + 1) % sequence_period;
}

void PacketAssembly::begin(const Header& header, const BurstLink& link, int64_t sample,
                           double level_db)
{
    d_bits = BurstBits::of(header, link.link);
    d_packet = {};
    d_packet.link = &link;
    d_packet.length = d_bits->length();
    d_packet.header = header;
    d_packet.sequence = header.sequence;
    d_packet.frames = d_bits->frames();
    d_packet.sample = sample;
    d_packet.level_db = level_db;
    d_frame_snr_db.clear();
    d_frame_ok.clear();
    d_snr_sum = 0;
}

void PacketAssembly::add(const FrameJob& job)
{
    std::copy(job.payload.begin(), job.payload.end(), d_bits->payload(frames_done()));
    d_frame_ok.push_back(job.has_failed() ? 0 : 1);
    d_frame_snr_db.push_back(job.status.snr_db);
    d_packet.failed_frames += job.has_failed() ? 1 : 0;
    d_snr_sum += job.has_signal() ? std::pow(10.0, job.status.snr_db / 10) : 0;
    d_packet.snr_db = decibels(std::max(d_snr_sum / frames_done(), 1e-10));
    d_packet.carrier_offset_hz = job.carrier_offset_hz;
    d_packet.clock_offset_ppm = job.clock_offset_ppm;
    if (is_whole()) {
        d_packet.crc_ok = d_bits->read();
        d_packet.data = d_bits->bytes();
        d_packet.frame_ok = d_frame_ok.data();
        d_packet.frame_snr_db = d_frame_snr_db.data();
        ++(d_packet.crc_ok ? d_packets : d_crc_failures);
        d_bytes += d_packet.crc_ok ? d_packet.length : 0;
    }
}

PacketCounters PacketAssembly::counters() const
{
    return {{"packets", d_packets},
            {"bytes", d_bytes},
            {"crc_failures", d_crc_failures},
            {"missed", d_missed}};
}

} // namespace gr::ringshape
