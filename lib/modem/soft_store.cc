// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/soft_store.h"

#include "modem/kernels.h"
#include "require.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

constexpr size_t most_receptions = 7;

//! One to one, so that no two keys meet.
uint64_t hash(uint64_t key)
{
    key = (key ^ key >> 31U) * 0x9E3779B97F4A7C15U;
    return key ^ key >> 29U;
}

float quantise(const Sample* grid, int elements, std::vector<int8_t>& values)
{
    const float rms = std::sqrt(moments(grid, elements).energy / static_cast<float>(elements));
    const float step = std::min(std::sqrt(loudness(grid, elements).peak), 6 * rms) / 127;
    const float steps = step > 1e-30F && std::isfinite(step) ? 1 / step : 0;
    const auto* axes = reinterpret_cast<const float*>(grid);
    values.resize(size_t{2} * elements);
    std::transform(axes, axes + values.size(), values.begin(), [steps](float value) {
        return static_cast<int8_t>(steps > 0 ? std::lrint(std::clamp(value * steps, -127.F, 127.F))
                                             : 0);
    });
    return steps > 0 ? step : 0;
}

} // namespace

SoftStore::SoftStore(double soft_memory_mb)
{
    require_range("soft_memory_mb", soft_memory_mb, 0, 65536);
    d_most_bytes = static_cast<size_t>(soft_memory_mb * (1 << 20));
}

size_t SoftStore::Entry::bytes() const
{
    constexpr size_t bookkeeping = 160;
    return bookkeeping + payload.size() / 8 +
           (grids.empty() ? 0 : grids.size() * (grids[0].values.size() + bookkeeping / 2));
}

bool SoftStore::complete(uint64_t key, FrameJob& job)
{
    Entry entry;
    if (auto node = d_entries.extract(hash(key))) {
        entry = std::move(node.mapped());
        d_bytes -= entry.bytes();
    }
    const bool failed_alone = job.has_failed();
    if (failed_alone && entry.payload.empty() && (!entry.grids.empty() || job.version != 0)) {
        std::vector<Sample> grids;
        std::vector<int> versions;
        for (const Grid& grid : entry.grids) {
            versions.push_back(grid.version);
            for (size_t i = 0; i < grid.values.size(); i += 2) {
                grids.push_back(Sample(grid.values[i], grid.values[i + 1]) * grid.step);
            }
        }
        if (!job.combine(std::move(grids), std::move(versions))) {
            entry.grids.clear();
        }
    }
    if (!job.has_failed()) {
        entry = {{}, {job.payload.begin(), job.payload.end()}};
    } else if (!entry.payload.empty()) {
        job.payload.assign(entry.payload.begin(), entry.payload.end());
        job.status = {true, job.has_signal() ? job.status.snr_db : -100};
    } else if (job.has_signal()) {
        if (entry.grids.size() >= most_receptions * job.antennas) {
            entry.grids.erase(entry.grids.begin(), entry.grids.begin() + job.antennas);
        }
        const int elements = job.link->sizes().grid_elements;
        for (size_t first = 0; first < job.grid.size(); first += elements) {
            Grid& grid = entry.grids.emplace_back(Grid{job.version, 0, {}});
            grid.step = quantise(&job.grid[first], elements, grid.values);
        }
    }
    keep(key, std::move(entry));
    return failed_alone && !job.has_failed();
}

void SoftStore::keep(uint64_t key, Entry entry)
{
    d_bytes += entry.bytes();
    d_entries.emplace(hash(key), std::move(entry));
    while (d_bytes > d_most_bytes) {
        auto victim = d_entries.lower_bound(hash(++d_evictions));
        victim = victim == d_entries.end() ? d_entries.begin() : victim;
        d_bytes -= victim->second.bytes();
        d_entries.erase(victim);
    }
}

void SoftStore::forget(uint64_t key)
{
    if (const auto node = d_entries.extract(hash(key))) {
        d_bytes -= node.mapped().bytes();
    }
}

} // namespace gr::ringshape
