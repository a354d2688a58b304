// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/waveforms/spread.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

/*!
 * LMMSE equalisation with soft interference cancellation, for one frame.
 *
 * The channel is diagonal in the elements and the spreading is unitary, so the full-matrix filter
 * is one weight for each element between two transforms. The prior comes from the demapper by
 * expectation propagation: its posterior, less what this equaliser told it last.
 */
class Despreader : public Equaliser
{
public:
    Despreader(const Equaliser& elements, const Spreading& spreading, int count, int versions)
        : d_elements(elements), d_spreading(spreading), d_count(count),
          d_size(size_t{1} * count * versions), d_received(d_size), d_noise(d_size),
          d_prior(d_size), d_spread_prior(d_size), d_work(d_size), d_variance(d_size, 1)
    {
        for (int version = 0; version < versions; ++version) {
            for (const int size : spreading.groups()) {
                d_ends.push_back(size + (d_ends.empty() ? 0 : d_ends.back()));
            }
        }
    }

    int branches() const override { return d_elements.branches(); }
    float hidden_gain() const override { return 1.1F * d_elements.hidden_gain(); }
    bool cancels_interference() const override { return true; }
    float estimate(const Sample* grid, Sample* channel, float* sinr) const override
    {
        return d_elements.estimate(grid, channel, sinr);
    }
    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override
    {
        refine(frame, mean, energy);
    }

    void equalise(const Sample* grid, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override
    {
        d_elements.equalise(grid, channel, sinr, d_received.data(), d_noise.data());
        filter(symbols, noise);
    }

    void refine(const ReceivedFrame& frame, const Sample* mean, const float* energy) const override
    {
        take_prior(frame, mean, energy);
        // Each element, given the prior and what was received of it.
        std::vector<float> element_energy(d_size);
        for (size_t i = 0; i < d_size; ++i) {
            const float share = d_variance[i] / (d_variance[i] + d_noise[i]);
            d_work[i] = d_spread_prior[i] + (d_received[i] - d_spread_prior[i]) * share;
            element_energy[i] = energy_of(d_work[i]) + d_variance[i] * (1 - share);
        }
        ReceivedFrame inner = frame;
        inner.symbols = d_received.data();
        inner.noise = d_noise.data();
        d_elements.refine(inner, d_work.data(), element_energy.data());
        filter(frame.symbols, frame.noise);
    }

private:
    template <class Visit>
    void for_each_group(const Visit& visit) const
    {
        int first = 0;
        for (const int end : d_ends) {
            visit(first, end);
            first = end;
        }
    }

    void take_prior(const ReceivedFrame& frame, const Sample* mean, const float* energy) const
    {
        for_each_group([&](int first, int end) {
            float doubt = 0;
            for (int i = first; i < end; ++i) {
                doubt += energy[i] - energy_of(mean[i]);
            }
            // A posterior no sharper than its input says nothing new, and cannot be divided by it.
            const float told = frame.noise[first];
            const float kept =
                std::clamp(doubt / static_cast<float>(end - first) / told, 0.02F, 0.8F);
            for (int i = first; i < end; ++i) {
                d_prior[i] = (mean[i] - frame.symbols[i] * kept) * (1 / (1 - kept));
                d_variance[i] = std::min(told * kept / (1 - kept), 1.F);
            }
        });
        for (size_t first = 0; first < d_size; first += d_count) {
            d_spreading.spread(&d_prior[first], &d_spread_prior[first]);
        }
    }

    void filter(Sample* symbols, float* noise) const
    {
        for_each_group([&](int first, int end) {
            // 1 / mean(weight) - variance, in a form that does not cancel.
            float weights = 0;
            float weighted_noise = 0;
            for (int i = first; i < end; ++i) {
                const float weight = 1 / (d_variance[i] + d_noise[i]);
                d_work[i] = (d_received[i] - d_spread_prior[i]) * weight;
                weights += weight;
                weighted_noise += weight * d_noise[i];
            }
            const float gain = static_cast<float>(end - first) / weights;
            for (int i = first; i < end; ++i) {
                d_work[i] *= gain;
                noise[i] = weighted_noise / weights;
            }
        });
        for (size_t first = 0; first < d_size; first += d_count) {
            d_spreading.despread(&d_work[first], symbols + first);
        }
        std::transform(d_prior.begin(), d_prior.end(), symbols, symbols, std::plus<>());
    }

    const Equaliser& d_elements;
    const Spreading& d_spreading;
    size_t d_count; //!< of one version
    size_t d_size;
    std::vector<int> d_ends;

    mutable std::vector<Sample> d_received; //!< the elements, equalised
    mutable std::vector<float> d_noise;
    mutable std::vector<Sample> d_prior; //!< the symbols' means
    mutable std::vector<Sample> d_spread_prior;
    mutable std::vector<Sample> d_work;
    mutable std::vector<float> d_variance; //!< the prior's, the same throughout a group
};

} // namespace

SymbolDft::SymbolDft(const ResourceGrid& grid)
{
    for (const int size : grid.data_by_symbol()) {
        if (size > 0) {
            d_sizes.push_back(size);
            d_forward.emplace_back(size, Fft::Direction::forward);
            d_inverse.emplace_back(size, Fft::Direction::inverse);
        }
    }
}

void SymbolDft::run(const std::vector<Fft>& transforms, const Sample* in, Sample* out) const
{
    thread_local AlignedVector<Sample> before;
    thread_local AlignedVector<Sample> after;
    for (size_t symbol = 0; symbol < d_sizes.size(); ++symbol) {
        const int size = d_sizes[symbol];
        std::copy_n(in, size, scratch(before, size));
        transforms[symbol](before.data(), scratch(after, size));
        const float scale = 1 / std::sqrt(static_cast<float>(size));
        out = std::transform(after.data(), after.data() + size, out,
                             [scale](Sample x) { return x * scale; });
        in += size;
    }
}

void SpreadWaveform::modulate(const Sample* symbols, Sample* samples) const
{
    thread_local std::vector<Sample> memory;
    Sample* elements = scratch(memory, grid().data_elements());
    spreading().spread(symbols, elements);
    OfdmWaveform::modulate(elements, samples);
}

std::unique_ptr<const Equaliser> SpreadWaveform::despreader(const Equaliser& elements,
                                                            int versions) const
{
    return std::make_unique<Despreader>(elements, spreading(), grid().data_elements(), versions);
}

} // namespace gr::ringshape
