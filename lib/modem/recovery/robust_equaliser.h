// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_parts.h"
#include "modem/recovery/frame_clues.h"

namespace gr::ringshape
{

/*!
 * Wraps an equaliser, for one frame, in a wider model: y = g[symbol] h x + n, where n has a
 * variance of its own at each element. The code then treats what is hit as erased.
 *
 * A symbol with more power is either hit or amplified, which the samples cannot tell apart. So the
 * caller names a suspect, and the frame's check tells whether it was right.
 */
class RobustEqualiser : public Equaliser
{
public:
    enum class Suspect {
        narrowband, //!< interference on some subcarriers, or none stronger than the signal
        pulses,     //!< also on some symbols, so that the weaker symbols are the clean ones
        gain,       //!< steps in the gain, and phase noise
    };

    RobustEqualiser(const LinkParts& link, const FrameClues& clues, Suspect suspect);

    float hidden_gain() const override
    {
        return d_suspect == Suspect::narrowband ? d_inner.hidden_gain() : 10;
    }
    float estimate(const Sample* grid, Sample* channel, float* sinr) const override;
    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override;
    void equalise(const Sample* grid, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override
    {
        d_inner.equalise(grid, channel, sinr, symbols, noise);
    }

private:
    float notch(int element) const
    {
        return d_clues.notches.empty() ? 0 : d_clues.notches[element];
    }
    void expect(const Sample* mean, const float* energy) const;
    void level_symbols(const Sample* grid) const;
    void guess_phases(const Sample* grid) const;
    void remove_gains(const Sample* grid) const;
    void replace_hit_pilots() const;
    void follow_phase(const Sample* grid, Sample* channel, float* sinr) const;
    void refit_gains() const;
    void write(Sample* channel, float* sinr) const;

    const LinkParts& d_link;
    const ResourceGrid& d_grid;
    const Equaliser& d_inner;
    const FrameClues& d_clues;
    Suspect d_suspect;
    int d_width;
    int d_elements;

    // The frame's state, by grid element and without the gains, so that the signal has the power 1.
    mutable std::array<Sample, symbols_per_frame> d_gains;
    mutable std::vector<Sample> d_received;
    mutable std::vector<Sample> d_channel;
    mutable std::vector<float> d_sinr;
    mutable std::vector<float> d_noise;
    mutable std::vector<Sample> d_mean; //!< of what was sent
    mutable std::vector<float> d_energy;
};

struct Unevenness {
    bool has_loud_symbol;
    bool has_loud_subcarrier;
};

//! What stands out of a grid's powers by more than chance.
Unevenness unevenness(const ResourceGrid& layout, const Sample* grid);

} // namespace gr::ringshape
