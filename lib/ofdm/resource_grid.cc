// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/resource_grid.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::ringshape
{

ResourceGrid::ResourceGrid(const LinkSettings& settings, Pilots pilots)
    : d_numerology(settings.resource_blocks, settings.subcarrier_spacing, settings.extended_prefix),
      d_pilots(std::move(pilots)), d_pilot_energy(std::pow(10.0, settings.pilot_boost_db / 10))
{
    for (auto& value : d_pilots.values) {
        value *= static_cast<float>(std::sqrt(d_pilot_energy));
    }

    std::array<bool, 6> is_reserved{};
    std::fill_n(is_reserved.begin(), settings.pilots == "type2" ? 2 * settings.cdm_groups : 0,
                true);
    for (const int subcarrier : d_pilots.subcarriers) {
        is_reserved[subcarrier % 6] = true;
    }
    const auto& symbols = d_pilots.symbols;
    int data = 0;
    for (int element = 0; element < d_numerology.grid_elements(); ++element) {
        const int symbol = element / d_numerology.subcarriers();
        if (is_reserved[element % 6] &&
            std::binary_search(symbols.begin(), symbols.end(), symbol)) {
            continue;
        }
        if (d_runs.empty() || d_runs.back().element + d_runs.back().count != element) {
            d_runs.push_back({element, data, 0});
        }
        ++d_runs.back().count;
        ++data;
    }
}

double ResourceGrid::gain() const
{
    const auto pilots = static_cast<double>(d_pilots.values.size());
    return std::sqrt((data_elements() + pilots) / (data_elements() + pilots * d_pilot_energy));
}

std::vector<int> ResourceGrid::data_by_symbol() const
{
    std::vector<int> counts(symbols_per_frame);
    for (const Run& run : d_runs) {
        for (int element = run.element; element < run.element + run.count; ++element) {
            ++counts[element / d_numerology.subcarriers()];
        }
    }
    return counts;
}

void ResourceGrid::fill(const std::complex<float>* symbols, std::complex<float>* grid) const
{
    auto value = d_pilots.values.begin();
    for (const int symbol : d_pilots.symbols) {
        std::complex<float>* row =
            grid + static_cast<ptrdiff_t>(symbol) * d_numerology.subcarriers();
        std::fill_n(row, d_numerology.subcarriers(), 0.F);
        for (const int subcarrier : d_pilots.subcarriers) {
            row[subcarrier] = *value++;
        }
    }
    for (const Run& run : d_runs) {
        std::copy_n(symbols + run.data, run.count, grid + run.element);
    }
}

} // namespace gr::ringshape
