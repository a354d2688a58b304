// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/combiner.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::ringshape
{

void combine_branches(const Sample* symbols, const float* noise, int branches, int count,
                      Sample* combined, float* combined_noise)
{
    float* precision = combined_noise;
    std::fill_n(combined, count, 0);
    std::fill_n(precision, count, 1e-12F);
    for (int branch = 0; branch < branches; ++branch, symbols += count, noise += count) {
        for (int i = 0; i < count; ++i) {
            const float weight = 1 / std::max(noise[i], 1e-12F);
            combined[i] += symbols[i] * weight;
            precision[i] += weight;
        }
    }
    for (int i = 0; i < count; ++i) {
        combined_noise[i] = 1 / precision[i];
        combined[i] *= combined_noise[i];
    }
}

void Combiner::add(const Equaliser& equaliser, int version)
{
    d_versions.at(d_count) = version;
    d_branches[d_count++] = &equaliser;
}

float Combiner::estimate(const Sample* grid, Sample* channel, float* sinr) const
{
    std::array<float, max_branches> snr{};
    for (int b = 0; b < d_count; ++b) {
        const ptrdiff_t first = b * d_elements;
        const float snr_db = d_branches[b]->estimate(grid + first, channel + first, sinr + first);
        snr[b] = std::isnan(snr_db) ? 0 : std::pow(10.F, snr_db / 10);
    }
    // Noise alone reads up to about -7 dB, and its fitted channel would only add noise.
    const float least = std::min(0.2F, *std::max_element(snr.begin(), snr.end()) / 8);
    float sum = 0;
    for (int b = 0; b < d_count; ++b) {
        d_is_dead[b] = snr[b] <= least;
        sum += d_is_dead[b] ? 0 : snr[b];
    }
    return sum > 0 ? 10 * std::log10(sum) : std::numeric_limits<float>::quiet_NaN();
}

ReceivedFrame Combiner::branch_of(const ReceivedFrame& frame, int branch) const
{
    const ptrdiff_t first = branch * d_elements;
    const ptrdiff_t part = ptrdiff_t{d_versions[branch]} * d_data_elements;
    return {frame.grid + first,   frame.channel + first, frame.sinr + first,
            frame.symbols + part, frame.noise + part,    frame.is_channel_known};
}

void Combiner::reestimate(const ReceivedFrame& frame, const Sample* mean, const float* energy) const
{
    for (int b = 0; b < d_count; ++b) {
        if (const ptrdiff_t part = ptrdiff_t{d_versions[b]} * d_data_elements; !d_is_dead[b]) {
            d_branches[b]->reestimate(branch_of(frame, b), mean + part, energy + part);
        }
    }
}

template <class EqualiseBranch>
void Combiner::combine(const EqualiseBranch& equalise_branch, Sample* symbols, float* noise) const
{
    thread_local AlignedVector<Sample> symbol_memory;
    thread_local AlignedVector<float> noise_memory;
    const size_t size = static_cast<size_t>(d_count) * d_data_elements;
    Sample* own_symbols = scratch(symbol_memory, size);
    float* own_noise = scratch(noise_memory, size);
    const int last = *std::max_element(d_versions.begin(), d_versions.end());
    for (ptrdiff_t version = 0; version <= last; ++version) {
        int live = 0;
        for (int b = 0; b < d_count; ++b) {
            if (!d_is_dead[b] && d_versions[b] == version) {
                const ptrdiff_t place = ptrdiff_t{live++} * d_data_elements;
                equalise_branch(b, own_symbols + place, own_noise + place);
            }
        }
        combine_branches(own_symbols, own_noise, live, d_data_elements,
                         symbols + version * d_data_elements, noise + version * d_data_elements);
    }
}

void Combiner::equalise(const Sample* grid, const Sample* channel, const float* sinr,
                        Sample* symbols, float* noise) const
{
    const auto equalise_branch = [&](int b, Sample* own_symbols, float* own_noise) {
        const ptrdiff_t first = b * d_elements;
        d_branches[b]->equalise(grid + first, channel + first, sinr + first, own_symbols,
                                own_noise);
    };
    combine(equalise_branch, symbols, noise);
}

void Combiner::refine(const ReceivedFrame& frame, const Sample* mean, const float* energy) const
{
    const auto refine_branch = [&](int b, Sample* own_symbols, float* own_noise) {
        ReceivedFrame own = branch_of(frame, b);
        own.symbols = own_symbols;
        own.noise = own_noise;
        const ptrdiff_t part = ptrdiff_t{d_versions[b]} * d_data_elements;
        d_branches[b]->refine(own, mean + part, energy + part);
    };
    combine(refine_branch, frame.symbols, frame.noise);
}

} // namespace gr::ringshape
