// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pilots.h"

#include "fec/gold.h"
#include "ofdm/numerology.h"
#include "require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

std::vector<int> dmrs_symbols(int additional_positions)
{
    require_range("additional_positions", additional_positions, 0, 3);
    // TS 38.211 table 7.4.1.1.2-3, 14 symbols.
    const std::vector<std::vector<int>> positions{{2}, {2, 11}, {2, 7, 11}, {2, 5, 8, 11}};
    return positions[additional_positions];
}

//! Of every six subcarriers, those from `first` up to `end` carry pilots.
Pilots pilots_in(std::vector<int> symbols, int resource_blocks, int slot, int n_id, int first,
                 int end)
{
    require_range("resource_blocks", resource_blocks, 1, max_resource_blocks);
    require_range("slot", slot, 0, 639);
    require_range("n_id", n_id, 0, 65535);
    Pilots pilots;
    pilots.symbols = std::move(symbols);
    for (int k = 0; k < subcarriers_per_block * resource_blocks; ++k) {
        if (k % 6 >= first && k % 6 < end) {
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
    return pilots_in(dmrs_symbols(additional_positions), resource_blocks, slot, n_id, 0, 2);
}

bool has_comb_pilots(const LinkSettings& settings)
{
    return settings.pilots == "comb" || settings.pilots == "half-comb";
}

Pilots pilots_of(const LinkSettings& settings)
{
    const int blocks = settings.resource_blocks;
    if (!has_comb_pilots(settings)) {
        return pilots_in(dmrs_symbols(settings.additional_positions), blocks, 0, settings.n_id, 0,
                         settings.pilots == "type2" ? 2 : 6);
    }
    std::vector<int> symbols(symbols_per_frame);
    std::iota(symbols.begin(), symbols.end(), 0);
    return pilots_in(settings.pilots == "comb" ? symbols : std::vector{0, 2, 4, 6, 7, 9, 11, 13},
                     blocks, 0, settings.n_id, 3, 4);
}

void use_low_peak_sequence(Pilots& pilots, int n_id)
{
    const auto count = static_cast<int64_t>(pilots.subcarriers.size());
    const auto is_prime = [](int64_t number) {
        int64_t divisor = 2;
        while (number % divisor != 0) {
            ++divisor;
        }
        return divisor == number;
    };
    int64_t length = count - 1;
    while (!is_prime(length)) {
        --length;
    }
    const int64_t root =
        std::clamp<int64_t>((2 * length * (n_id % 30 + 1) + 31) / 62, 1, length - 1);
    for (size_t i = 0; i < pilots.values.size(); ++i) {
        const int64_t m = static_cast<int64_t>(i) % count % length;
        const auto half_turns = static_cast<double>(root * m * (m + 1) % (2 * length));
        pilots.values[i] = std::polar(1.0, -M_PI * half_turns / static_cast<double>(length));
    }
}

} // namespace gr::ringshape
