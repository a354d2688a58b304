// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::ringshape
{

//! A CRC of TS 38.212 section 5.1: zero at the start, most significant bit first, not inverted.
class Crc
{
public:
    //! crc24a, crc24b, crc24c, crc16, crc11, crc6, or "none", which has no bits and always holds.
    static const Crc& named(const std::string& name);

    //! The number of parity bits.
    int length() const { return d_length; }

    //! The parity of `count` bits, one to a byte. The first parity bit is the most significant.
    uint32_t of_bits(const uint8_t* bits, size_t count) const;

    //! Writes the parity of the first `count` bits behind them, one bit to a byte.
    void append(uint8_t* bits, size_t count) const;
    //! Whether the first `count` bits are followed by their parity.
    bool holds(const uint8_t* bits, size_t count) const;

    //! The CRC-32 of IEEE 802.3 and zlib. `before` is that of the bytes ahead of these.
    static uint32_t crc32(const uint8_t* bytes, size_t count, uint32_t before = 0);

private:
    Crc(int length, uint32_t polynomial);
    uint32_t after_bit(uint32_t state, uint32_t bit) const;
    template <class ByteAt>
    uint32_t after_bytes(uint32_t state, size_t count, const ByteAt& byte_at) const;

    int d_length;
    // The polynomial and the state sit at the top of 32 bits, so one routine serves every length.
    uint32_t d_polynomial;
    //! [i][b]: the state after the byte b and i zero bytes.
    std::array<std::array<uint32_t, 256>, 8> d_tables;
};

} // namespace gr::ringshape
