// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/gold.h"

#include "require.h"

namespace gr::ringshape
{

std::vector<uint8_t> gold_sequence(uint32_t c_init, size_t length)
{
    require_range("c_init", c_init, 0, 0x7fffffff);
    require_range("length", length, 0, 1 << 28);
    // No tap is above 3, so up to 28 new bits follow from the 31 in a register at once.
    constexpr int step = 25;
    constexpr uint32_t step_mask = (1u << step) - 1;
    constexpr int discarded = 1600;
    static_assert(discarded % step == 0);

    uint32_t x1 = 1;
    uint32_t x2 = c_init;
    const auto next_bits = [&] {
        const uint32_t bits = x1 ^ x2;
        x1 = x1 >> step | ((x1 ^ x1 >> 3) & step_mask) << (31 - step);
        x2 = x2 >> step | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & step_mask) << (31 - step);
        return bits;
    };
    for (int n = 0; n < discarded; n += step) {
        next_bits();
    }
    std::vector<uint8_t> sequence(length + step);
    for (size_t n = 0; n < length; n += step) {
        const uint32_t bits = next_bits();
        for (int i = 0; i < step; ++i) {
            sequence[n + i] = bits >> i & 1;
        }
    }
    sequence.resize(length);
    return sequence;
}

} // namespace gr::ringshape
