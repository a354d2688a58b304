// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/delay_domain.h"

#include "modem/kernels.h"

namespace gr::ringshape
{

DelayDomain::DelayDomain(const BurstLayout& layout)
    : d_subcarriers(layout.subcarriers), d_size(taps_per_sample * layout.fft_size),
      d_reach(taps_per_sample * layout.path_reach()), d_forward(d_size, Fft::Direction::forward),
      d_inverse(d_size, Fft::Direction::inverse), d_bins(d_size), d_kept(d_size), d_result(d_size)
{
}

void DelayDomain::to_taps(const Sample* response)
{
    const int half = d_subcarriers / 2;
    std::copy_n(response, half, d_bins.end() - half);
    std::copy_n(response + half, half, d_bins.begin());
    d_inverse(d_bins.data(), d_result.data());
}

void DelayDomain::from_kept_taps(Sample* response)
{
    const int half = d_subcarriers / 2;
    d_forward(d_kept.data(), d_result.data());
    std::copy_n(d_result.end() - half, half, response);
    std::copy_n(d_result.begin(), half, response + half);
}

void DelayDomain::profile(const Sample* response, std::vector<float>& profile)
{
    to_taps(response);
    profile.resize(d_size);
    powers(d_result.data(), d_size, profile.data());
}

void DelayDomain::response(const Sample* centre, Sample* response)
{
    for (int tap = -d_reach; tap <= d_reach; ++tap) {
        d_kept[tap & (d_size - 1)] = tap % taps_per_sample == 0 ? centre[tap / taps_per_sample] : 0;
    }
    from_kept_taps(response);
}

void DelayDomain::denoise(const Sample* response, float noise, Sample* cleaned)
{
    to_taps(response);
    // Wiener's weight 1 - noise / power, with the noise doubled since most taps hold nothing else.
    const float floor = std::max(2 * noise * static_cast<float>(d_subcarriers), 1e-37F);
    const float scale = 1 / static_cast<float>(d_size);
    for (const auto& [first, count] : {std::pair{0, d_reach + 1}, {d_size - d_reach, d_reach}}) {
        const float* taps = components(&d_result[first]);
        float* kept = components(&d_kept[first]);
        for (ptrdiff_t i = 0; i < count; ++i) {
            const float re = taps[2 * i];
            const float im = taps[2 * i + 1];
            const float weight = (1 - floor / std::max(re * re + im * im, floor)) * scale;
            kept[2 * i] = re * weight;
            kept[2 * i + 1] = im * weight;
        }
    }
    from_kept_taps(cleaned);
}

} // namespace gr::ringshape
