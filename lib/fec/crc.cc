// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/crc.h"

#include "require.h"
#include "simd/bits.h"

namespace gr::ringshape
{
namespace
{

//! Each byte with its bits in the opposite order.
constexpr auto mirrored = [] {
    std::array<uint8_t, 256> bytes{};
    for (unsigned byte = 1; byte < bytes.size(); ++byte) {
        bytes[byte] = bytes[byte / 2] / 2 | byte % 2 << 7U;
    }
    return bytes;
}();

uint32_t mirrored_word(uint32_t word)
{
    uint32_t result = 0;
    for (int i = 0; i < 4; ++i, word >>= 8U) {
        result = result << 8U | mirrored[word & 0xffU];
    }
    return result;
}

} // namespace

const Crc& Crc::named(const std::string& name)
{
    static const std::pair<const char*, Crc> known[] = {
        {"none", {0, 0}},           {"crc24a", {24, 0x864cfb}}, {"crc24b", {24, 0x800063}},
        {"crc24c", {24, 0xb2b117}}, {"crc16", {16, 0x1021}},    {"crc11", {11, 0x621}},
        {"crc6", {6, 0x21}}};
    for (const auto& [known_name, crc] : known) {
        if (name == known_name) {
            return crc;
        }
    }
    refuse("crc is ", name, "; allowed: none, crc24a, crc24b, crc24c, crc16, crc11, crc6");
}

Crc::Crc(int length, uint32_t polynomial)
    : d_length(length), d_polynomial(uint64_t{polynomial} << (32 - length))
{
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t state = byte << 24;
        for (auto& table : d_tables) {
            for (int i = 0; i < 8; ++i) {
                state = after_bit(state, 0);
            }
            table[byte] = state;
        }
    }
}

uint32_t Crc::after_bit(uint32_t state, uint32_t bit) const
{
    return state << 1 ^ (state >> 31 ^ bit) * d_polynomial;
}

template <class ByteAt>
uint32_t Crc::after_bytes(uint32_t state, size_t count, const ByteAt& byte_at) const
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        uint32_t next = 0;
        for (size_t j = 0; j < 8; ++j) {
            const uint8_t carried = j < 4 ? state >> (24 - 8 * j) : 0;
            next ^= d_tables[7 - j][byte_at(i + j) ^ carried];
        }
        state = next;
    }
    for (; i < count; ++i) {
        state = state << 8 ^ d_tables[0][state >> 24 ^ byte_at(i)];
    }
    return state;
}

uint32_t Crc::crc32(const uint8_t* bytes, size_t count, uint32_t before)
{
    static const Crc crc(32, 0x04c11db7);
    return ~mirrored_word(crc.after_bytes(mirrored_word(~before), count,
                                          [bytes](size_t i) { return mirrored[bytes[i]]; }));
}

uint32_t Crc::of_bits(const uint8_t* bits, size_t count) const
{
    if (d_length == 0) {
        return 0;
    }
    uint32_t state =
        after_bytes(0, count / 8, [bits](size_t i) { return pack_byte(bits + 8 * i); });
    for (size_t i = count - count % 8; i < count; ++i) {
        state = after_bit(state, bits[i] & 1);
    }
    return state >> (32 - d_length);
}

void Crc::append(uint8_t* bits, size_t count) const
{
    const uint32_t value = of_bits(bits, count);
    for (int i = 0; i < d_length; ++i) {
        bits[count + i] = value >> (d_length - 1 - i) & 1;
    }
}

bool Crc::holds(const uint8_t* bits, size_t count) const
{
    return of_bits(bits, count + d_length) == 0;
}

} // namespace gr::ringshape
