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
        for (const Run& run : d_runs) {
            to = copy_run(run, from, to);
        }
        const size_t count = d_runs.empty() ? d_sources.size() : 0;
        const int* sources = d_sources.data();
        for (size_t first = 0; first < count; first += d_period, to += d_period) {
            const Item* shifted = from + (sources[first] - sources[0]);
            for (size_t i = 0, end = std::min(d_period, count - first); i < end; ++i) {
                to[i] = shifted[sources[i]];
            }
        }
    }

private:
    struct Run {
        int first;
        int step;
        int count;
    };

    template <class Item>
    Item* copy_run(const Run& run, const Item* from, Item* to) const
    {
        constexpr ptrdiff_t ahead = 8;
        if (d_runs.data() + d_runs.size() - &run > ahead) {
            __builtin_prefetch(from + (&run + ahead)->first);
        }
        from += run.first;
        ptrdiff_t i = 0;
        for (constexpr int piece = 16; run.step == 1 && i + piece <= run.count; i += piece) {
            std::memcpy(to + i, from + i, piece * sizeof(Item)); // of a fixed size, it is no call
        }
        for (; i < run.count; ++i) {
            to[i] = from[i * run.step];
        }
        return to + run.count;
    }

    std::vector<int> d_sources;
    std::vector<Run> d_runs; //!< none if they are short
    size_t d_period = 1;     //!< after which the list repeats with a shift
};

} // namespace gr::ringshape
