// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/profile_match.h"

#include <algorithm>

namespace gr::ringshape
{

double peak_offset(float before, float at, float after)
{
    const double curvature = 2.0 * at - before - after;
    return curvature > 0 ? std::clamp((after - before) / (2 * curvature), -0.5, 0.5) : 0;
}

void ProfileMatch::learn(const std::vector<float>& profile, int first, int last, float floor)
{
    const size_t mask = profile.size() - 1;
    d_taps.clear();
    float total = 0;
    for (int item = first; item <= last; ++item) {
        if (profile[item & mask] > floor) {
            d_taps.push_back({item, profile[item & mask] - floor});
            total += d_taps.back().weight;
        }
    }
    for (Tap& tap : d_taps) {
        tap.weight /= total;
    }
}

double ProfileMatch::shift(const std::vector<float>& profile, int centre, int range) const
{
    const size_t mask = profile.size() - 1;
    const auto score = [&](int shift) {
        float sum = 0;
        for (const Tap& tap : d_taps) {
            sum += tap.weight * profile[(tap.item + shift) & mask];
        }
        return sum;
    };
    int best = centre;
    float best_score = 0;
    for (int shift = centre - range; shift <= centre + range; ++shift) {
        const float value = score(shift);
        if (value > best_score) {
            best = shift;
            best_score = value;
        }
    }
    return best + peak_offset(score(best - 1), best_score, score(best + 1));
}

} // namespace gr::ringshape
