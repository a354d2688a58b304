// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <vector>

namespace gr::ringshape
{

//! to[i] = from[sources[i]]. On a wide frame, reading the list would cost more than moving the
//! items, so it looks for runs in the list, and for a period.
class Reordering
{
public:
    Reordering() = default;
    explicit Reordering(std::vector<int> sources);

    const std::vector<int>& sources() const { return d_sources; }

    template <class Item>
    void gather(const Item* from, Item* to) const
    {
        if (d_runs.empty()) {
            return gather_singly(from, to);
        }
        const Item* const end = to + d_sources.size();
        const int last = d_last_source;
        for (const Run *next = d_runs.data(), *stop = next + d_runs.size(); next < stop; ++next) {
            const Run run = *next;
            const Run later = next[std::min<ptrdiff_t>(32, stop - next - 1)];
            __builtin_prefetch(from + later.first);
            __builtin_prefetch(from + later.first + later.count - 1);
            // A copy of fixed size is no call and has no loop. The next run overwrites its excess.
            if (run.first + longest_run <= last && end - to >= longest_run) {
                std::memcpy(to, from + run.first, longest_run * sizeof(Item));
            } else {
                std::copy_n(from + run.first, run.count, to);
            }
            to += run.count;
        }
    }

private:
    static constexpr int longest_run = 16;
    struct Run {
        int first;
        int count;
    };

    template <class Item>
    void gather_singly(const Item* from, Item* to) const
    {
        const size_t count = d_sources.size();
        const int* sources = d_sources.data();
        for (size_t first = 0; first < count; first += d_period, to += d_period) {
            const Item* shifted = from + (sources[first] - sources[0]);
            for (size_t i = 0, end = std::min(d_period, count - first); i < end; ++i) {
                to[i] = shifted[sources[i]];
            }
        }
    }

    std::vector<int> d_sources;
    int d_last_source = 0;
    std::vector<Run> d_runs; //!< none if they are short
    size_t d_period = 1;     //!< after which the list repeats with a shift
};

} // namespace gr::ringshape
