// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet_bits.h"

#include "fec/gold.h"

#include <boost/crc.hpp>

#include <algorithm>

namespace gr::ringshape
{
namespace
{

constexpr uint32_t scrambler_seed = 0x44415441;
constexpr int scrambler_bytes = 1 << 16;

const std::vector<uint8_t>& scrambler()
{
    static const std::vector<uint8_t> table = [] {
        std::vector<uint8_t> bytes(scrambler_bytes);
        pack_bytes(gold_sequence(scrambler_seed, 8 * scrambler_bytes).data(), scrambler_bytes,
                   bytes.data());
        return bytes;
    }();
    return table;
}

} // namespace

void unpack_bytes(const uint8_t* bytes, int count, uint8_t* bits)
{
    for (int i = 0; i < count; ++i) {
        for (int bit = 7; bit >= 0; --bit) {
            *bits++ = bytes[i] >> bit & 1;
        }
    }
}

void pack_bytes(const uint8_t* bits, int count, uint8_t* bytes)
{
    for (int i = 0; i < count; ++i) {
        int byte = 0;
        for (int bit = 7; bit >= 0; --bit) {
            byte |= *bits++ << bit;
        }
        bytes[i] = static_cast<uint8_t>(byte);
    }
}

void PacketBits::reset(const Header& header, const Link& link)
{
    d_header = header;
    d_frames = frames_for(link, header.length);
    d_frame_bits = link.sizes().payload_bits;
    d_bytes.resize((static_cast<size_t>(d_frames) * d_frame_bits + 7) / 8);
    d_bits.resize(8 * d_bytes.size());
}

uint32_t PacketBits::checksum() const
{
    // With the header under the CRC, frames cannot pass for those of another burst.
    const HeaderBytes fields = to_bytes(d_header);
    boost::crc_32_type crc;
    crc.process_bytes(fields.data(), fields.size());
    crc.process_bytes(d_bytes.data(), d_header.length);
    return crc.checksum();
}

void PacketBits::scramble()
{
    // The sequence number moves the start, so a repeated packet does not repeat its peaks.
    const uint8_t* sequence = scrambler().data();
    size_t position = d_header.sequence;
    for (uint8_t& byte : d_bytes) {
        byte ^= sequence[position++ % scrambler_bytes];
    }
}

void PacketBits::write(const uint8_t* packet)
{
    std::fill(std::copy_n(packet, d_header.length, d_bytes.begin()), d_bytes.end(), 0);
    const uint32_t crc = checksum();
    for (int i = 0; i < packet_crc_bytes; ++i) {
        d_bytes[d_header.length + i] = static_cast<uint8_t>(crc >> 8 * i);
    }
    scramble();
    unpack_bytes(d_bytes.data(), static_cast<int>(d_bytes.size()), d_bits.data());
}

bool PacketBits::read()
{
    pack_bytes(d_bits.data(), d_header.length + packet_crc_bytes, d_bytes.data());
    scramble();
    uint32_t crc = 0;
    for (int i = 0; i < packet_crc_bytes; ++i) {
        crc |= uint32_t{d_bytes[d_header.length + i]} << 8 * i;
    }
    return crc == checksum();
}

} // namespace gr::ringshape
