// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/reordering.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/reordering.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{

void copy_runs(const std::vector<Reordering::Run>& runs, const float* from, float* to)
{
    for (const Reordering::Run run : runs) {
        for (int i = 0; i < Reordering::longest_run; i += floats::lanes) {
            floats::store(floats::load(from + run.from + i), to + run.to + i);
        }
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(copy_runs);

Reordering::Reordering(std::vector<int> sources)
    : d_sources(std::move(sources)), d_period(d_sources.size())
{
    find_runs();
    constexpr size_t least_mean_run = 4;
    if ((d_runs.size() + d_singles.size()) * least_mean_run > d_sources.size()) {
        d_runs = {};
        d_singles = {};
        find_period();
    }
}

void Reordering::find_runs()
{
    const auto count = static_cast<int>(d_sources.size());
    const int last = count > 0 ? *std::max_element(d_sources.begin(), d_sources.end()) : 0;
    for (int i = 0; i < count; ++i) {
        const Run open = d_runs.empty() ? Run{0, -longest_run} : d_runs.back();
        if (i - open.to < longest_run && d_sources[i] - open.from == i - open.to) {
            continue;
        }
        if (i + longest_run <= count && d_sources[i] + longest_run - 1 <= last) {
            d_runs.push_back({d_sources[i], i});
        } else {
            d_singles.push_back(i);
        }
    }
}

void Reordering::find_period()
{
    const std::vector<int>& list = d_sources;
    for (size_t period = 48; period <= std::min<size_t>(512, list.size() / 2); ++period) {
        const auto is_shifted = [shift = list[period] - list[0]](int later, int earlier) {
            return later - earlier == shift;
        };
        if (std::equal(list.begin() + static_cast<ptrdiff_t>(period), list.end(), list.begin(),
                       is_shifted)) {
            d_period = period;
            return;
        }
    }
}

template <class Item>
void Reordering::gather_rest(const Item* from, Item* to) const
{
    const int* sources = d_sources.data();
    for (const int i : d_singles) {
        to[i] = from[sources[i]];
    }
    const size_t count = d_runs.empty() ? d_sources.size() : 0;
    for (size_t first = 0; first < count; first += d_period, to += d_period) {
        const Item* shifted = from + (sources[first] - sources[0]);
        const size_t end = std::min(d_period, count - first);
#pragma GCC unroll 8
        for (size_t i = 0; i < end; ++i) {
            to[i] = shifted[sources[i]];
        }
    }
}

void Reordering::gather(const float* from, float* to) const
{
    HWY_DYNAMIC_DISPATCH(copy_runs)(d_runs, from, to);
    gather_rest(from, to);
}

void Reordering::gather(const uint8_t* from, uint8_t* to) const
{
    for (const Run run : d_runs) {
        std::memcpy(to + run.to, from + run.from, longest_run);
    }
    gather_rest(from, to);
}

} // namespace gr::ringshape
#endif
