// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pilots.h"

#include "fec/gold.h"
#include "ofdm/numerology.h"
#include "require.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

//! Pilots on the first `width` of every six subcarriers.
Pilots comb_pilots(int resource_blocks, int slot, int n_id, int additional_positions, int width)
{
    require_range("resource_blocks", resource_blocks, 1, max_resource_blocks);
    require_range("slot", slot, 0, 639);
    require_range("n_id", n_id, 0, 65535);
    require_range("additional_positions", additional_positions, 0, 3);
    // TS 38.211 table 7.4.1.1.2-3, 14 symbols.
    const std::vector<std::vector<int>> positions{{2}, {2, 11}, {2, 7, 11}, {2, 5, 8, 11}};

    Pilots pilots;
    pilots.symbols = positions[additional_positions];
    for (int k = 0; k < subcarriers_per_block * resource_blocks; ++k) {
        if (k % 6 < width) {
            pilots.subcarriers.push_back(k);
        }
    }
    for (const int symbol : pilots.symbols) {
        const auto count = static_cast<uint32_t>(symbols_per_frame * slot + symbol + 1);
        const auto twice_id = static_cast<uint32_t>(2 * n_id);
        const uint32_t c_init = (((count * (twice_id + 1)) << 17U) + twice_id) & 0x7fffffffU;
        const auto values = gold_qpsk(c_init, static_cast<int>(pilots.subcarriers.size()));
        pilots.values.insert(pilots.values.end(), values.begin(), values.end());
    }
    return pilots;
}

} // namespace

std::vector<std::complex<float>> gold_qpsk(uint32_t c_init, int count)
{
    const std::vector<uint8_t> bits = gold_sequence(c_init, 2 * static_cast<size_t>(count));
    const auto level = [](uint8_t bit) { return std::sqrt(0.5F) * (bit == 0 ? 1.F : -1.F); };
    std::vector<std::complex<float>> values;
    for (size_t i = 0; i < bits.size(); i += 2) {
        values.emplace_back(level(bits[i]), level(bits[i + 1]));
    }
    return values;
}

Pilots type2_pilots(int resource_blocks, int slot, int n_id, int additional_positions)
{
    return comb_pilots(resource_blocks, slot, n_id, additional_positions, 2);
}

Pilots kronecker_pilots(int resource_blocks, int n_id, int additional_positions)
{
    return comb_pilots(resource_blocks, 0, n_id, additional_positions, 6);
}

} // namespace gr::ringshape
