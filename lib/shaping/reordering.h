// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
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

    void gather(const float* from, float* to) const;
    void gather(const uint8_t* from, uint8_t* to) const;
    //! The way back: from[sources[i]] = to[i].
    template <class Item>
    void scatter(const Item* to, Item* from) const
    {
        const int* sources = d_sources.data();
#pragma GCC unroll 8
        for (size_t i = 0, count = d_sources.size(); i < count; ++i) {
            from[sources[i]] = to[i];
        }
    }

    static constexpr int longest_run = 16;
    struct Run {
        int from;
        int to;
    };

private:
    void find_runs();
    void find_period();
    template <class Item>
    void gather_rest(const Item* from, Item* to) const;

    std::vector<int> d_sources;
    //! Each is copied as if it were of the longest kind; the next overwrites the excess.
    std::vector<Run> d_runs;
    std::vector<int> d_singles; //!< with runs: the items so near an end that they cannot be in one
    size_t d_period = 1;        //!< without runs: after which the list repeats with a shift
};

} // namespace gr::ringshape
