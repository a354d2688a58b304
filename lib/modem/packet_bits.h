// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/header.h"

namespace gr::ringshape
{

//! Between bytes and bits one to a byte, most significant first.
void unpack_bytes(const uint8_t* bytes, int count, uint8_t* bits);
void pack_bytes(const uint8_t* bits, int count, uint8_t* bytes);

//! A packet as the payload of frames: its bytes, a CRC-32 and zeros, all scrambled.
class PacketBits
{
public:
    //! Makes room for the packet that the header describes. Its 16-bit length bounds the size.
    void reset(const Header& header, const Link& link);

    int frames() const { return d_frames; }
    uint8_t* payload(int frame)
    {
        return d_bits.data() + static_cast<size_t>(frame) * d_frame_bits;
    }

    //! Fills every payload from the packet's bytes.
    void write(const uint8_t* packet);
    //! Fills bytes() from the payloads. Returns whether the CRC holds.
    bool read();
    const uint8_t* bytes() const { return d_bytes.data(); }

private:
    uint32_t checksum() const;
    void scramble();

    Header d_header;
    int d_frames = 0;
    int d_frame_bits = 0;
    std::vector<uint8_t> d_bytes;
    std::vector<uint8_t> d_bits;
};

} // namespace gr::ringshape
