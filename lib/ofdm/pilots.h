// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link_settings.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! Pilots on every crossing of some symbols and some subcarriers.
struct Pilots {
    std::vector<int> symbols;
    std::vector<int> subcarriers;
    std::vector<std::complex<float>> values; //!< by symbol, then subcarrier; unit energy
};

//! Unit-energy QPSK from the Gold sequence, r(m) of TS 38.211 section 7.4.1.1.1.
std::vector<std::complex<float>> gold_qpsk(uint32_t c_init, int count);

//! DMRS configuration type 2, port 0, mapping type A, first position 2.
Pilots type2_pilots(int resource_blocks, int slot, int n_id, int additional_positions);

//! Those that the settings name. All kinds have the sequence of type 2.
Pilots pilots_of(const LinkSettings& settings);
//! Whether they lie close enough in time for any Doppler shift that a channel may have.
bool has_comb_pilots(const LinkSettings& settings);
//! Gives each symbol a Zadoff-Chu sequence, whose waveform has low peaks (TS 38.211
//! section 5.2.2.1).
void use_low_peak_sequence(Pilots& pilots, int n_id);

} // namespace gr::ringshape
