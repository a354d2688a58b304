// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/delay_profile.h>

#include <complex>
#include <optional>
#include <string>
#include <vector>

namespace gr::ringshape
{

//! Everything that defines a link. docs/links.md explains each field.
struct LinkSettings {
    int resource_blocks = 6;
    double subcarrier_spacing = 30e3; //!< Hz
    std::string pilots = "kronecker"; //!< kronecker, type2
    int additional_positions = 1;     //!< pilot symbols after the first
    int cdm_groups = 1;               //!< type2: groups without data
    double pilot_boost_db = 0;
    int n_id = 0; //!< seeds pilots and scrambling

    int qam = 4;
    std::string rings = "none";                     //!< none, pinwheel, rectangle, custom, coded
    std::vector<std::complex<double>> inner_points; //!< custom rings, by label
    std::vector<std::complex<double>> outer_points;
    int word_length = 23;        //!< z
    int word_weight = 3;         //!< l
    double shaped_share = 1;     //!< coded rings: share of the axes that words cover
    std::string power = "equal"; //!< equal, inner

    // The first of these three that is set gives the frame its size; with none, rate 1/2.
    std::optional<int> payload_bits;
    std::optional<double> payload_rate; //!< payload bits over 144 elements a resource block
    std::optional<double> code_rate;
    std::string crc = "none"; //!< none, crc16, crc24a
    int base_graph = 0;       //!< 0: as TS 38.212 chooses
    bool scramble = false;

    std::string receiver = "paper"; //!< paper, aided, iterative
    std::string demapper = "exact"; //!< exact, max-log
    int iterations = 20;            //!< LDPC iterations of one attempt
    int retries = 20;               //!< iterative: new channel estimates for a failed frame
    // What the estimator is told. Unset: Veh-A at 815 Hz, or found per frame if iterative.
    DelayProfile profile;
    std::optional<double> doppler_hz;
};

} // namespace gr::ringshape
