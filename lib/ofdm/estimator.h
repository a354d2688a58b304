// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/path_fit.h"
#include "ofdm/resource_grid.h"
#include "ofdm/spectra.h"

#include <optional>

namespace gr::ringshape
{

/*!
 * The channel, the signal level and the noise, from the received grid alone.
 *
 * Both ways give, per grid element, the channel and the SINR, |channel|^2 / (noise + error).
 */
class Estimator
{
public:
    //! `layout` must outlive the estimator.
    Estimator(const ResourceGrid& layout, const ChannelPrior& prior);

    //! Least squares at the pilots, then LMMSE interpolation. Returns the frame's SNR in dB.
    //! A grid of zeros, or with a value that is not finite, gives zeros and NaN.
    float from_pilots(const std::complex<float>* grid, std::complex<float>* channel,
                      float* sinr) const;

    //! Improves `channel` from the mean and the mean energy of each data symbol: one step of
    //! expectation-maximisation. Only with a data-aided prior.
    void from_soft_symbols(const std::complex<float>* grid, const std::complex<float>* mean,
                           const float* energy, std::complex<float>* channel, float* sinr) const;

private:
    //! From LS estimates on some symbols and subcarriers.
    struct Filter {
        Filter(const std::vector<int>& symbols, const std::vector<int>& subcarriers, int width,
               const ChannelPrior& prior);
        Interpolator::Levels run(const std::complex<float>* ls, float known_noise,
                                 const Interpolator::Output& output) const;

        Interpolator interpolator;
        std::optional<PathFit> paths;
    };

    const ResourceGrid& d_layout;
    Filter d_from_pilots;
    std::optional<Filter> d_from_everything;
};

} // namespace gr::ringshape
