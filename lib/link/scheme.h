// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include "ofdm/resource_grid.h"
#include "shaping/alphabet.h"
#include "shaping/shaping_code.h"

#include <optional>

namespace gr::ringshape
{

//! What a link's settings work out to: constellation, shaping code and every length.
struct Scheme {
    enum class Kind {
        plain,  //!< QAM
        paired, //!< the paper's rings: the LDPC code picks labels, the shaping code rings
        coded,  //!< the rings' labels are part of the LDPC message
    };

    Scheme(const LinkSettings& settings, const ResourceGrid& grid);

    //! The bits of an axis' label that name its ring, for coded rings; 0 otherwise.
    int ring_label_bits() const { return kind == Kind::coded ? alphabet.label_bits - 1 : 0; }

    Kind kind = Kind::plain;
    Alphabet alphabet; //!< scaled as it is sent
    std::optional<ShapingCode> shaping;
    int words = 0;
    int positions = 0;
    //! Of a shaped position; without shaping, equal.
    std::vector<double> ring_probabilities;
    //! Gives an axis that no word covers the mean energy of a shaped one.
    double unshaped_gain = 1;
    FrameSizes sizes;
};

} // namespace gr::ringshape
