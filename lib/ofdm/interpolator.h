// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/axis_model.h"

#include <complex>
#include <vector>

namespace gr::ringshape
{

/*!
 * 2-D LMMSE estimation of a grid from least-squares (LS) estimates on some symbols and subcarriers.
 *
 * The covariance is a product of one in time and one in frequency, so in their eigenvectors the
 * filter is one weight per coefficient, for any SNR. Of several spectra the likeliest is used.
 * Wide grids are cut into overlapping windows, which keeps the cost linear in the bandwidth.
 */
class Interpolator
{
public:
    struct Levels {
        float power = 0;   //!< of the channel
        float noise = 0;   //!< of one LS estimate
        float freedom = 0; //!< how many LS estimates' worth of noise the result holds
    };

    //! What turns the filter's result into the estimator's.
    struct Output {
        float level;   //!< multiplies the channel
        float ls_gain; //!< noise of a data element over noise of an LS estimate
        std::complex<float>* channel;
        float* sinr;
    };

    //! `subcarriers` must repeat in every resource block. At most float_lanes delay spectra.
    Interpolator(const std::vector<int>& symbols, const std::vector<int>& subcarriers, int width,
                 const std::vector<Spectrum>& delays, const std::vector<Spectrum>& dopplers);

    //! `ls` is by symbol, then subcarrier. The noise is estimated unless `known_noise` is > 0.
    Levels run(const std::complex<float>* ls, float known_noise, const Output& output) const;

private:
    struct Window {
        int first; //!< subcarrier
        int keep_first;
        int keep_count;
    };
    struct Choice {
        const AxisModel::Hypothesis* delay;
        const AxisModel::Hypothesis* doppler;
    };
    struct Work;

    Levels project(const std::complex<float>* ls, Work& work) const;
    Choice choose(Levels levels, Work& work) const;
    float fitted_noise(Choice choice, Levels levels, const Work& work) const;
    void synthesise(Choice choice, Levels& levels, const Output& output, Work& work) const;

    int d_width;
    int d_symbols;
    int d_ls_per_symbol;
    int d_window_width;
    int d_window_ls; //!< per symbol
    std::vector<Window> d_windows;
    AxisModel d_frequency;
    AxisModel d_time;
    // Every delay hypothesis side by side: eigenvector i of hypothesis h is column i * lanes + h.
    ComplexPlanes d_all_rotations;
    Planes d_all_eigenvalues;
};

} // namespace gr::ringshape
