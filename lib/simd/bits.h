// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>

namespace gr::ringshape
{

// Eight bytes at a time in a plain integer, whose lowest byte is the first.
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

constexpr uint64_t lowest_bits = 0x0101010101010101;

inline uint64_t load_eight(const uint8_t* bytes)
{
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
}

//! The lowest bit of each byte, with the first as the most significant.
inline uint8_t pack_byte(uint64_t eight)
{
    // The product moves the lowest bit of byte i to bit 63 - i, with no carries.
    return (eight & lowest_bits) * 0x8040201008040201 >> 56U;
}

inline uint8_t pack_byte(const uint8_t* bits)
{
    return pack_byte(load_eight(bits));
}

inline void unpack_byte(uint8_t byte, uint8_t* bits)
{
    const uint64_t eight = uint64_t{byte} * 0x8040201008040201 >> 7U & lowest_bits;
    std::memcpy(bits, &eight, sizeof eight);
}

} // namespace gr::ringshape
