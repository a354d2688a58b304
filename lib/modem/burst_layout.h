// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/burst_link.h>

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

constexpr int max_packet_bytes = 65535;
constexpr int packet_crc_bytes = 4;

//! Where things lie in a burst, in samples: silence, rising chirp, falling chirp, header, frames,
//! silence. It depends on the grid alone. docs/burst-format.md describes each part.
struct BurstLayout {
    //! Throws std::invalid_argument unless the links share a grid and can be told apart.
    explicit BurstLayout(const BurstLinks& links);

    int subcarriers;
    int fft_size;
    int prefix;
    int frame;
    double sample_rate;
    int chirp;
    int header_symbols;

    int lead_in() const { return fft_size; }
    int header_symbol() const { return prefix + fft_size; }
    //! From the first chirp to the first frame.
    int preamble_and_header() const { return 2 * chirp + header_symbols * header_symbol(); }
    int tail() const { return fft_size / 2; }
    int64_t burst(int frames) const
    {
        return lead_in() + preamble_and_header() + int64_t{frames} * frame + tail();
    }

    //! The occupied share of the sample rate.
    double band() const { return static_cast<double>(subcarriers) / fft_size; }
    //! The chirps' sweep in cycles per sample squared.
    double chirp_rate() const { return band() / chirp; }
    //! How far from the strongest path the receiver looks for others.
    int path_reach() const { return 3 * prefix / 2 + 2 * fft_size / subcarriers + 1; }
    //! How far the largest carrier offset moves a chirp's correlation peak.
    int peak_shift() const;
};

//! With magnitude 1. The falling chirp is its conjugate.
std::vector<Sample> rising_chirp(const BurstLayout& layout);

//! The frames that carry a packet and its CRC.
int frames_for(const Link& link, int packet_bytes);

} // namespace gr::ringshape
