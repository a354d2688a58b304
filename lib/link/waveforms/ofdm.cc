// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/waveforms/ofdm.h"

#include "ofdm/carrier_leakage.h"

#include <algorithm>

namespace gr::ringshape
{
namespace
{

//! For channels that change within a symbol. It cancels the interference between carriers: from
//! the symbols' linear estimates at first, and from the decoder's in each turn after that.
class FastEqualiser : public OfdmEqualiser
{
public:
    FastEqualiser(const ResourceGrid& grid, const ChannelPrior& prior)
        : OfdmEqualiser(grid, prior), d_leakage(grid.numerology())
    {
    }

    float hidden_gain() const override { return 1.25F; }
    bool cancels_interference() const override { return true; }

    float estimate(const Sample* grid, Sample* channel, float* sinr) const override
    {
        // Under this SNR the noise hides whatever the carriers leak into the pilots.
        constexpr float clean_db = 8;
        const float snr_db = OfdmEqualiser::estimate(grid, channel, sinr);
        if (!(snr_db > clean_db)) {
            return snr_db;
        }
        Work& work = begin(channel);
        guess_symbols(grid, channel, sinr, work);
        return OfdmEqualiser::estimate(cleaned(grid, work), channel, sinr);
    }

    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override
    {
        Work& work = begin(frame.channel);
        d_grid.fill(mean, work.sent.data());
        d_estimator.from_soft_symbols(cleaned(frame.grid, work), mean, energy, frame.channel,
                                      frame.sinr);
    }

    void equalise(const Sample* grid, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override
    {
        Work& work = begin(channel);
        guess_symbols(grid, channel, sinr, work);
        equalise_lowered(cleaned(grid, work), channel, sinr, work, symbols, noise);
    }

    void refine(const ReceivedFrame& frame, const Sample* mean, const float* energy) const override
    {
        if (!frame.is_channel_known) {
            reestimate(frame, mean, energy);
        }
        Work& work = begin(frame.channel);
        for (int i = 0; i < d_grid.data_elements(); ++i) {
            work.variance[i] = std::max(energy[i] - energy_of(mean[i]), 0.F);
        }
        expect(mean, work);
        equalise_lowered(cleaned(frame.grid, work), frame.channel, frame.sinr, work, frame.symbols,
                         frame.noise);
    }

private:
    //! By grid element, but for the last two.
    struct Work {
        std::vector<Sample> slope, sent, cleaned;
        std::vector<float> doubt, sinr;
        std::vector<Sample> symbols;
        std::vector<float> variance;
    };

    Work& begin(const Sample* channel) const
    {
        thread_local Work work;
        for (auto* values : {&work.slope, &work.sent, &work.cleaned, &work.symbols}) {
            scratch(*values, d_grid.numerology().grid_elements());
        }
        for (auto* values : {&work.doubt, &work.sinr, &work.variance}) {
            scratch(*values, d_grid.numerology().grid_elements());
        }
        d_leakage.slopes(channel, work.slope.data());
        return work;
    }

    //! Takes the symbols' means, with work.variance, for what was sent.
    void expect(const Sample* mean, Work& work) const
    {
        d_grid.fill(mean, work.sent.data());
        std::fill_n(work.doubt.begin(), d_grid.numerology().grid_elements(), 0.F);
        for (const auto& run : d_grid.data_runs()) {
            std::copy_n(&work.variance[run.data], run.count, &work.doubt[run.element]);
        }
    }

    //! By LMMSE, with all leakage as noise.
    void guess_symbols(const Sample* grid, const Sample* channel, const float* sinr,
                       Work& work) const
    {
        std::fill_n(work.doubt.begin(), d_grid.numerology().grid_elements(), 1.F);
        equalise_lowered(grid, channel, sinr, work, work.symbols.data(), work.variance.data());
        for (int i = 0; i < d_grid.data_elements(); ++i) {
            const float share = 1 / (1 + work.variance[i]);
            work.symbols[i] *= share;
            work.variance[i] *= share;
        }
        expect(work.symbols.data(), work);
    }

    const Sample* cleaned(const Sample* grid, Work& work) const
    {
        const Numerology& numerology = d_grid.numerology();
        for (int first = 0; first < numerology.grid_elements(); first += numerology.subcarriers()) {
            d_leakage.cancel(grid + first, &work.slope[first], &work.sent[first],
                             &work.cleaned[first]);
        }
        return work.cleaned.data();
    }

    void equalise_lowered(const Sample* grid, const Sample* channel, const float* sinr, Work& work,
                          Sample* symbols, float* noise) const
    {
        d_leakage.lower_sinr(channel, work.slope.data(), work.doubt.data(), sinr, work.sinr.data());
        OfdmEqualiser::equalise(grid, channel, work.sinr.data(), symbols, noise);
    }

    CarrierLeakage d_leakage;
};

const Kind<Waveform> ofdm("ofdm", "CP-OFDM as in TS 38.211", make<Waveform, OfdmWaveform>);

} // namespace

std::unique_ptr<const Equaliser> OfdmWaveform::equaliser(const ChannelPrior& prior) const
{
    if (d_is_fast) {
        return std::make_unique<FastEqualiser>(d_grid, prior);
    }
    return std::make_unique<OfdmEqualiser>(d_grid, prior);
}

} // namespace gr::ringshape
