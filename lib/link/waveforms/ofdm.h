// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform.h"
#include "ofdm/elementwise.h"
#include "ofdm/estimator.h"
#include "ofdm/modulator.h"

namespace gr::ringshape
{

//! 2-D LMMSE estimation and a one-tap zero-forcing equaliser.
class OfdmEqualiser : public Equaliser
{
public:
    OfdmEqualiser(const ResourceGrid& grid, const ChannelPrior& prior)
        : d_grid(grid), d_estimator(grid, prior)
    {
    }

    float estimate(const Sample* grid, Sample* channel, float* sinr) const override
    {
        return d_estimator.from_pilots(grid, channel, sinr);
    }

    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override
    {
        d_estimator.from_soft_symbols(frame.grid, mean, energy, frame.channel, frame.sinr);
    }

    void equalise(const Sample* grid, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override
    {
        const float scale = normalising_scale(channel, d_grid.numerology().grid_elements());
        equalise_elements(d_grid.data_runs(), grid, channel, sinr, scale, symbols, noise);
    }

protected:
    const ResourceGrid& d_grid;
    Estimator d_estimator;
};

class OfdmWaveform : public Waveform
{
public:
    explicit OfdmWaveform(const LinkSettings& settings)
        : OfdmWaveform(settings, pilots_of(settings))
    {
    }
    OfdmWaveform(const LinkSettings& settings, Pilots pilots)
        : d_grid(settings, std::move(pilots)), d_modulator(d_grid.numerology(), d_grid.gain()),
          d_is_fast(has_comb_pilots(settings))
    {
    }

    const ResourceGrid& grid() const override { return d_grid; }
    void modulate(const Sample* symbols, Sample* samples) const override
    {
        thread_local AlignedVector<Sample> memory;
        Sample* grid = scratch(memory, d_grid.numerology().grid_elements());
        d_grid.fill(symbols, grid);
        d_modulator.modulate(grid, samples);
    }

    void demodulate(const Sample* samples, Sample* grid) const override
    {
        d_modulator.demodulate(samples, grid);
    }

    std::unique_ptr<const Equaliser> equaliser(const ChannelPrior& prior) const override;

private:
    ResourceGrid d_grid;
    Modulator d_modulator;
    bool d_is_fast;
};

} // namespace gr::ringshape
