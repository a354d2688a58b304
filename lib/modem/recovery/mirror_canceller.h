// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform.h"
#include "ofdm/fft.h"
#include "simd/planes.h"

namespace gr::ringshape
{

/*!
 * Widely linear cancellation of an interferer that only keys its carrier's amplitude or sign, as
 * ADS-B and most remote controls do. It wraps an equaliser, for one frame.
 *
 * Such a spectrum is its own mirror image about the carrier, and the link's is not. So the mirror
 * image of a symbol's residual predicts its interference, the better the more is decoded.
 */
class MirrorCanceller : public Equaliser
{
public:
    MirrorCanceller(const ResourceGrid& layout, const Equaliser& inner, const Sample* grid);

    //! Whether the frame shows such an interferer.
    bool has_found_one() const { return d_has_found_one; }

    float hidden_gain() const override { return 10; }
    float estimate(const Sample* /*grid*/, Sample* channel, float* sinr) const override
    {
        return d_inner.estimate(d_cleaned.data(), channel, sinr);
    }
    void reestimate(const ReceivedFrame& frame, const Sample* mean,
                    const float* energy) const override;
    void equalise(const Sample* /*grid*/, const Sample* channel, const float* sinr, Sample* symbols,
                  float* noise) const override
    {
        d_inner.equalise(d_cleaned.data(), channel, sinr, symbols, noise);
    }

private:
    //! Fills d_cleaned. Returns the number of symbols that were clearly hit.
    int cancel(const Sample* grid, const Sample* residual) const;

    const ResourceGrid& d_layout;
    const Equaliser& d_inner;
    int d_width;
    int d_size; //!< of the transforms: twice the symbol's, so that a square does not alias
    Fft d_forward;
    Fft d_inverse;
    Fft d_fine;
    mutable std::vector<Sample> d_cleaned;
    bool d_has_found_one;
};

} // namespace gr::ringshape
