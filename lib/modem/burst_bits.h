// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/header.h"

namespace gr::ringshape
{

//! Between bytes and bits one to a byte, most significant first.
void unpack_bytes(const uint8_t* bytes, int count, uint8_t* bits);
void pack_bytes(const uint8_t* bits, int count, uint8_t* bytes);

//! A burst's bytes as the scrambled payloads of its frames.
class BurstBits
{
public:
    //! With room for what the header describes, whose fields bound the size.
    static std::unique_ptr<BurstBits> of(const Header& header, const Link& link);
    virtual ~BurstBits() = default;

    int frames() const { return d_frames; }
    int length() const { return d_length; }
    uint8_t* payload(int frame)
    {
        return d_bits.data() + static_cast<size_t>(frame) * d_frame_bits;
    }
    //! The same whenever this frame is sent, for a receiver that combines.
    virtual uint64_t frame_key(int frame) const = 0;

    //! Fills every payload from length() bytes.
    virtual void write(const uint8_t* bytes) = 0;
    //! Fills bytes() from the payloads. Returns false if a CRC over them all fails.
    virtual bool read() = 0;
    const uint8_t* bytes() const { return d_bytes.data(); }

protected:
    BurstBits(const Header& header, const Link& link, int length);

    Header d_header;
    int d_frames;
    int d_length;
    int d_frame_bits;
    std::vector<uint8_t> d_bytes;
    std::vector<uint8_t> d_bits;
};

} // namespace gr::ringshape
