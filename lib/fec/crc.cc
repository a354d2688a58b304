// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/crc.h"

#include "require.h"

#include <cstring>

namespace gr::ringshape
{
namespace
{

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

uint32_t Crc::of_bits(const uint8_t* bits, size_t count) const
{
    if (d_length == 0) {
        return 0;
    }
    uint32_t state = 0;
    size_t i = 0;
    for (; i + 64 <= count; i += 64) {
        uint32_t next = 0;
        for (size_t j = 0; j < 8; ++j) {
            const uint8_t carried = j < 4 ? state >> (24 - 8 * j) : 0;
            next ^= d_tables[7 - j][pack_byte(bits + i + 8 * j) ^ carried];
        }
        state = next;
    }
    for (; i + 8 <= count; i += 8) {
        state = state << 8 ^ d_tables[0][state >> 24 ^ pack_byte(bits + i)];
    }
    for (; i < count; ++i) {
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
