// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link_settings.h>

#include "ofdm/axis_model.h"

namespace gr::ringshape
{

// What the estimator may assume: the one spectrum that it is told, or a bank to choose from.

//! Along subcarriers; rates are in cycles per subcarrier.
std::vector<Spectrum> delay_spectra(const LinkSettings& settings);

//! Along symbols; rates are in cycles per symbol.
std::vector<Spectrum> doppler_spectra(const LinkSettings& settings);

} // namespace gr::ringshape
