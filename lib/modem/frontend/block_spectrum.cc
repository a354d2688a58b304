// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frontend/block_spectrum.h"

#include "modem/kernels.h"

#include <numeric>

namespace gr::ringshape
{
namespace
{

// Times the reference, the upper quartile of the groups in the band. A lower quantile would take
// the strong parts of a fading signal for interference.
constexpr float interference_level = 5;
constexpr float skirt_level = 2;
//! The share of the DC's power that rounding may leave behind.
constexpr float dc_rounding = 1e-10F;

AlignedVector<float> kaiser_bessel_derived(int size)
{
    constexpr double beta = 3.5 * M_PI;
    std::vector<double> sums(size / 2 + 1);
    for (int i = 0; i <= size / 2; ++i) {
        sums[i] = std::cyl_bessel_i(0.0, beta * std::sqrt(1 - std::pow(4.0 * i / size - 1, 2)));
    }
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    AlignedVector<float> window(size);
    for (int i = 0; i < size / 2; ++i) {
        window[i] = window[size - 1 - i] = static_cast<float>(std::sqrt(sums[i] / sums.back()));
    }
    return window;
}

} // namespace

BlockSpectrum::BlockSpectrum(const BurstLayout& layout)
    : d_size(bins_per_group * layout.fft_size), d_subcarriers(layout.subcarriers),
      d_forward(d_size, Fft::Direction::forward), d_inverse(d_size, Fft::Direction::inverse),
      d_window(kaiser_bessel_derived(d_size)), d_window_bins(d_size), d_samples(d_size),
      d_bins(d_size), d_power(d_size), d_groups(layout.fft_size), d_in_band(d_subcarriers),
      d_taken(d_size)
{
    std::copy(d_window.begin(), d_window.end(), d_samples.begin());
    d_forward(d_samples.data(), d_window_bins.data());
}

BlockSpectrum::Zones BlockSpectrum::analyse(const Sample* samples, bool with_dc)
{
    const Sample sum = with_dc ? 0 : windowed_sum(samples, d_size, d_window.data());
    const float rounding = 1e-30F + dc_rounding * energy_of(sum);
    apply_window(samples, d_size, sum / d_window_bins[0].real(), d_window.data(), d_samples.data());
    d_forward(d_samples.data(), d_bins.data());
    powers(d_bins.data(), d_size, d_power.data());
    sum_groups();
    const int half = d_subcarriers / 2;
    std::copy_n(d_groups.end() - half, half,
                std::copy_n(d_groups.begin(), half, d_in_band.begin()));
    d_reference =
        order_statistic(d_in_band.data(), d_subcarriers, 3 * d_subcarriers / 4) + rounding;
    return zones_over(d_reference);
}

void BlockSpectrum::sum_groups()
{
    const float* bins = d_power.data();
    for (float& sum : d_groups) {
        sum = std::accumulate(bins, bins + bins_per_group, 0.F);
        bins += bins_per_group;
    }
}

BlockSpectrum::Zones BlockSpectrum::zones_over(float reference) const
{
    Zones zones;
    for (size_t i = 0; i < d_groups.size(); ++i) {
        if (d_groups[i] > interference_level * reference) {
            zones.set(i * zones.size() / d_groups.size());
        }
    }
    return zones;
}

void BlockSpectrum::take_from(int group)
{
    // Wiener's filter: a bin keeps the share of it that may be the signal's.
    const float allowed = skirt_level * d_reference / bins_per_group;
    const int mask = d_size - 1;
    for (int i = group * bins_per_group; i < (group + 1) * bins_per_group; ++i) {
        const float power =
            (d_power[(i - 1) & mask] + 2 * d_power[i & mask] + d_power[(i + 1) & mask]) / 4;
        d_taken[i & mask] = power > allowed ? 1 - allowed / power : 0;
    }
}

const Sample* BlockSpectrum::interference()
{
    std::fill(d_taken.begin(), d_taken.end(), 0);
    const float skirt = skirt_level * d_reference;
    for (int next = 0; next < static_cast<int>(d_groups.size()); ++next) {
        if (group(next) > interference_level * d_reference) {
            // Both walks end, since most groups in the band lie under the reference.
            for (int below = next; group(below) > skirt;) {
                take_from(--below);
            }
            for (take_from(next); group(next) > skirt;) {
                take_from(++next);
            }
        }
    }
    const float scale = 1 / static_cast<float>(d_size);
    const Sample dc = d_bins[0] / d_window_bins[0].real();
    for (int i = 0; i < d_size; ++i) {
        d_power[i] = energy_of(d_bins[i] - product(dc, d_window_bins[i]));
        d_bins[i] *= scale * d_taken[i];
    }
    sum_groups();
    d_zones_without_dc =
        zones_over(d_reference + dc_rounding * energy_of(dc * d_window_bins[0].real()));
    d_inverse(d_bins.data(), d_samples.data());
    apply_window(d_samples.data(), d_size, 0, d_window.data(), d_bins.data());
    return d_bins.data();
}

} // namespace gr::ringshape
