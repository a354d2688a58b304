// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link_settings.h>

#include "ofdm/axis_model.h"

namespace gr::ringshape
{

//! What the channel estimator assumes. Of several spectra, each frame gets the likeliest.
struct ChannelPrior {
    std::vector<Spectrum> delays;   //!< along subcarriers; rates are in cycles per subcarrier
    std::vector<Spectrum> dopplers; //!< along symbols; rates are in cycles per symbol
    bool data_aided = false;        //!< the estimator will be given soft symbols too
    bool few_paths = false;         //!< it also tries single paths, each with one Doppler shift
};

// In both, a profile or a Doppler shift that the settings give takes the place of the assumption.

//! The paper's channel.
ChannelPrior veh_a_prior(const LinkSettings& settings);
//! A bank that spans the delays and Dopplers which the numerology can carry.
ChannelPrior adaptive_prior(const LinkSettings& settings);

} // namespace gr::ringshape
