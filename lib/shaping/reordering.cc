// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/reordering.h"

namespace gr::ringshape
{

Reordering::Reordering(std::vector<int> sources)
    : d_sources(std::move(sources)), d_period(d_sources.size())
{
    const std::vector<int>& list = d_sources;
    for (size_t i = 0; i < list.size(); ++i) {
        d_last_source = std::max(d_last_source, list[i]);
        if (i == 0 || list[i] != list[i - 1] + 1 || d_runs.back().count == longest_run) {
            d_runs.push_back({list[i], 0});
        }
        ++d_runs.back().count;
    }
    constexpr size_t least_mean_run = 4;
    if (d_runs.size() * least_mean_run <= list.size()) {
        return;
    }
    d_runs = {};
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

} // namespace gr::ringshape
