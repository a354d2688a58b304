// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_bits.h"

#include "fec/crc.h"
#include "fec/gold.h"
#include "simd/bits.h"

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

void scramble(uint8_t* bytes, size_t count, size_t position)
{
    for (position %= scrambler_bytes; count > 0; position = 0) {
        const size_t part = std::min(count, scrambler_bytes - position);
        bytes =
            std::transform(bytes, bytes + part, &scrambler()[position], bytes, std::bit_xor<>());
        count -= part;
    }
}

//! One packet, a CRC-32 and zeros.
class PacketBits : public BurstBits
{
public:
    PacketBits(const Header& header, const Link& link) : BurstBits(header, link, header.length) {}

    uint64_t frame_key(int frame) const override
    {
        uint64_t key = 0;
        for (const uint8_t byte : to_bytes(d_header)) {
            key = key << 8U | byte;
        }
        return key << 16U ^ frame;
    }

    void write(const uint8_t* packet) override
    {
        std::fill(std::copy_n(packet, d_length, d_bytes.begin()), d_bytes.end(), 0);
        const uint32_t crc = checksum();
        for (int i = 0; i < packet_crc_bytes; ++i) {
            d_bytes[d_length + i] = static_cast<uint8_t>(crc >> 8 * i);
        }
        // The sequence number moves the start, so packets of the same bytes have other peaks.
        scramble(d_bytes.data(), d_bytes.size(), d_header.sequence);
        unpack_bytes(d_bytes.data(), static_cast<int>(d_bytes.size()), d_bits.data());
    }

    bool read() override
    {
        pack_bytes(d_bits.data(), d_length + packet_crc_bytes, d_bytes.data());
        scramble(d_bytes.data(), d_bytes.size(), d_header.sequence);
        uint32_t crc = 0;
        for (int i = 0; i < packet_crc_bytes; ++i) {
            crc |= uint32_t{d_bytes[d_length + i]} << 8 * i;
        }
        return crc == checksum();
    }

private:
    uint32_t checksum() const
    {
        // With the header under the CRC, frames cannot pass for those of another burst.
        const HeaderBytes fields = to_bytes(d_header);
        return Crc::crc32(d_bytes.data(), d_length, Crc::crc32(fields.data(), fields.size()));
    }
};

//! Whole bytes in each frame, scrambled by its number, so that any burst can repeat it.
class FrameBits : public BurstBits
{
public:
    FrameBits(const Header& header, const Link& link)
        : BurstBits(header, link, TwoWayFields::of(header).frames * (link.sizes().payload_bits / 8))
    {
    }

    uint64_t frame_key(int frame) const override
    {
        return uint64_t{two_way_version} << 56U | d_header.link_id << 16 | number(frame);
    }

    void write(const uint8_t* bytes) override
    {
        std::copy_n(bytes, d_length, d_bytes.begin());
        for (int frame = 0; frame < d_frames; ++frame) {
            unpack_bytes(scrambled(frame), d_frame_bits / 8, payload(frame));
        }
    }

    bool read() override
    {
        for (int frame = 0; frame < d_frames; ++frame) {
            pack_bytes(payload(frame), d_frame_bits / 8, own_bytes(frame));
            scrambled(frame);
        }
        return true;
    }

private:
    int number(int frame) const { return (d_header.sequence + frame) % TwoWayFields::period; }
    uint8_t* own_bytes(ptrdiff_t frame) { return &d_bytes[frame * (d_frame_bits / 8)]; }
    const uint8_t* scrambled(int frame)
    {
        scramble(own_bytes(frame), d_frame_bits / 8, size_t{16} * number(frame));
        return own_bytes(frame);
    }
};

} // namespace

void unpack_bytes(const uint8_t* bytes, int count, uint8_t* bits)
{
    for (int i = 0; i < count; ++i, bits += 8) {
        unpack_byte(bytes[i], bits);
    }
}

void pack_bytes(const uint8_t* bits, int count, uint8_t* bytes)
{
    for (int i = 0; i < count; ++i, bits += 8) {
        bytes[i] = pack_byte(bits);
    }
}

BurstBits::BurstBits(const Header& header, const Link& link, int length)
    : d_header(header), d_frames(frames_of(header, link)), d_length(length),
      d_frame_bits(link.sizes().payload_bits),
      d_bytes((static_cast<size_t>(d_frames) * d_frame_bits + 7) / 8), d_bits(8 * d_bytes.size())
{
}

std::unique_ptr<BurstBits> BurstBits::of(const Header& header, const Link& link)
{
    if (header.version == two_way_version) {
        return std::make_unique<FrameBits>(header, link);
    }
    return std::make_unique<PacketBits>(header, link);
}

} // namespace gr::ringshape
