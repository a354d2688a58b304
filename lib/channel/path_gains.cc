// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/path_gains.h"

#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{

PathGains::PathGains(const ChannelSettings& settings, int intervals)
    : d_settings(settings), d_intervals(intervals)
{
    require_range("antenna", settings.antenna, 0, 63);
    require_range("correlation", settings.correlation, 0, 1);
    if (!settings.profile.empty()) {
        d_powers = path_powers(settings.profile);
    }
    d_knots.reshape(intervals + 1, static_cast<int>(d_powers.size()));
    draw_rays(0);
}

void PathGains::add_rays(Random random, double weight)
{
    // One ray never fades in time, so a path that lasts is a sum of rays from all around.
    constexpr int lasting_rays = 32;
    // TR 38.901 section 7.7.2.
    constexpr double line_of_sight_shift = 0.7;

    const auto phasor = [&](double power) {
        return weight * std::polar(std::sqrt(power), 2 * M_PI * random.uniform());
    };
    for (int path = 0; path < static_cast<int>(d_powers.size()); ++path) {
        const double power = d_powers[path];
        if (d_settings.profile[path].line_of_sight) {
            d_rays.push_back({path, phasor(power), line_of_sight_shift});
        } else if (d_settings.continuous) {
            for (int ray = 0; ray < lasting_rays; ++ray) {
                const double angle = M_PI * (ray + random.uniform()) / lasting_rays;
                d_rays.push_back({path, phasor(power / lasting_rays), std::cos(angle)});
            }
        } else {
            const double energy = -std::log(random.uniform());
            const double angle = M_PI * random.uniform();
            d_rays.push_back({path, phasor(power * energy), std::cos(angle)});
        }
    }
}

void PathGains::draw_rays(uint64_t frame)
{
    // An antenna has a share of its neighbour's rays, and rays of its own for the rest of the
    // power.
    const double correlation = d_settings.correlation;
    d_rays.clear();
    for (int source = 0; source <= d_settings.antenna; ++source) {
        const double weight = std::pow(correlation, d_settings.antenna - source) *
                              (source == 0 ? 1 : std::sqrt(1 - correlation * correlation));
        if (weight > 0) {
            add_rays(Random(antenna_seed(d_settings.seed, source), frame, Draw::fade), weight);
        }
    }
    if (d_settings.antenna == 0 || correlation == 0) {
        return;
    }
    std::stable_sort(d_rays.begin(), d_rays.end(),
                     [](const Ray& a, const Ray& b) { return a.path < b.path; });
    // A line of sight keeps its magnitude.
    std::vector<std::complex<double>> sums(d_powers.size());
    for (const Ray& ray : d_rays) {
        sums[ray.path] += ray.gain;
    }
    for (Ray& ray : d_rays) {
        if (d_settings.profile[ray.path].line_of_sight) {
            ray.gain *= std::sqrt(d_powers[ray.path]) / std::abs(sums[ray.path]);
        }
    }
}

void PathGains::draw(uint64_t frame, double start, double length)
{
    if (!d_settings.continuous) {
        draw_rays(frame);
        start = 0;
    }
    d_phasors.clear();
    d_turns.clear();
    for (const Ray& ray : d_rays) {
        d_phasors.push_back(ray.gain * std::polar(1.0, 2 * M_PI * ray.shift * start));
        d_turns.push_back(std::polar(1.0, 2 * M_PI * ray.shift * length / d_intervals));
    }
    for (int knot = 0; knot <= d_intervals; ++knot) {
        std::complex<double> sum = 0;
        for (size_t r = 0; r < d_rays.size(); ++r) {
            sum += d_phasors[r];
            d_phasors[r] = product(d_phasors[r], d_turns[r]);
            if (r + 1 == d_rays.size() || d_rays[r + 1].path != d_rays[r].path) {
                d_knots.set(knot, d_rays[r].path, std::complex<float>(sum));
                sum = 0;
            }
        }
    }
}

} // namespace gr::ringshape
