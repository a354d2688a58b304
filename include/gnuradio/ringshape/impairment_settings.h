// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>

namespace gr::ringshape
{

//! What two radios do to a signal, applied in this order.
struct ImpairmentSettings {
    double delay_samples = 0;
    double clock_offset_ppm = 0; //!< positive: the transmitter's clock is the faster
    double carrier_offset_hz = 0;
    double iq_gain_db = 0;   //!< of Q over I
    double iq_phase_deg = 0; //!< by which Q leans towards I
    std::complex<double> dc;
    double level_db = 0;
};

} // namespace gr::ringshape
