// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimator.h"

#include "ofdm/elementwise.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::ringshape
{

using Complex = std::complex<float>;

Estimator::Filter::Filter(const std::vector<int>& symbols, const std::vector<int>& subcarriers,
                          int width, const ChannelPrior& prior)
    : interpolator(symbols, subcarriers, width, prior.delays, prior.dopplers)
{
    if (prior.few_paths && width <= PathFit::most_subcarriers) {
        paths.emplace(symbols, subcarriers, width);
    }
}

Interpolator::Levels Estimator::Filter::run(const Complex* ls, float known_noise,
                                            const Interpolator::Output& output) const
{
    const Interpolator::Levels levels = interpolator.run(ls, known_noise, output);
    if (paths) {
        paths->improve(ls, levels, output);
    }
    return levels;
}

Estimator::Estimator(const ResourceGrid& layout, const ChannelPrior& prior)
    : d_layout(layout), d_from_pilots(layout.pilots().symbols, layout.pilots().subcarriers,
                                      layout.numerology().subcarriers(), prior)
{
    if (prior.data_aided) {
        std::vector<int> subcarriers(layout.numerology().subcarriers());
        std::vector<int> symbols(symbols_per_frame);
        std::iota(subcarriers.begin(), subcarriers.end(), 0);
        std::iota(symbols.begin(), symbols.end(), 0);
        d_from_everything.emplace(symbols, subcarriers, layout.numerology().subcarriers(), prior);
    }
}

float Estimator::from_pilots(const Complex* grid, Complex* channel, float* sinr) const
{
    const int elements = d_layout.numerology().grid_elements();
    const float scale = normalising_scale(grid, elements);
    if (scale == 0) {
        std::fill_n(channel, elements, 0.F);
        std::fill_n(sinr, elements, 0.F);
        return std::numeric_limits<float>::quiet_NaN();
    }
    const Pilots& pilots = d_layout.pilots();
    const auto boost = static_cast<float>(d_layout.pilot_energy());
    thread_local std::vector<Complex> memory;
    Complex* ls = scratch(memory, pilots.values.size());
    size_t i = 0;
    for (const int symbol : pilots.symbols) {
        const Complex* row =
            grid + static_cast<ptrdiff_t>(symbol) * d_layout.numerology().subcarriers();
        for (const int subcarrier : pilots.subcarriers) {
            ls[i] = product(row[subcarrier] * scale, std::conj(pilots.values[i])) * (1 / boost);
            ++i;
        }
    }
    const auto levels = d_from_pilots.run(ls, 0, {1 / scale, boost, channel, sinr});
    // The channel's estimate includes the grid's gain.
    const double snr = levels.power / (levels.noise * boost) / std::pow(d_layout.gain(), 2);
    return static_cast<float>(10 * std::log10(snr));
}

void Estimator::from_soft_symbols(const Complex* grid, const Complex* mean, const float* energy,
                                  Complex* channel, float* sinr) const
{
    const int elements = d_layout.numerology().grid_elements();
    const float scale = normalising_scale(grid, elements);
    thread_local std::vector<Complex> complex_memory;
    thread_local std::vector<float> real_memory;
    Complex* sent = scratch(complex_memory, 2 * static_cast<size_t>(elements));
    Complex* ls = sent + elements;
    float* sent_energy = scratch(real_memory, elements);

    d_layout.fill(mean, sent);
    float mean_energy = 0;
    for (int i = 0; i < elements; ++i) {
        sent_energy[i] = energy_of(sent[i]);
        mean_energy += sent_energy[i];
    }
    for (const auto& run : d_layout.data_runs()) {
        std::copy_n(energy + run.data, run.count, sent_energy + run.element);
    }
    // An LS estimate's gain over the noise is the energy of the symbols' means, less a quarter
    // because they lean on the old estimate. Dividing by it speeds the step up; above 2 it would
    // diverge.
    const float ls_gain = std::max(0.75F * mean_energy / static_cast<float>(elements), 0.55F);
    const float step = 1 / ls_gain;

    float residual = 0;
    for (int i = 0; i < elements; ++i) {
        const Complex y = grid[i] * scale;
        const Complex h = channel[i] * scale;
        ls[i] = h + (product(y, std::conj(sent[i])) - h * sent_energy[i]) * step;
        residual += energy_of(y - product(h, sent[i])) +
                    energy_of(h) * (sent_energy[i] - energy_of(sent[i]));
    }
    const float noise = std::max(residual / static_cast<float>(elements), 1e-20F);
    d_from_everything.value().run(ls, noise * step, {1 / scale, ls_gain, channel, sinr});
}

} // namespace gr::ringshape
