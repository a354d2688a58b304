// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/transport_code.h"
#include "link/scheme.h"
#include "shaping/mapper.h"

namespace gr::ringshape
{

//! Which bit goes where. This is part of the transmitted format: it must never change.
struct BitPlacement {
    BitPlacement(const LinkSettings& settings, const Scheme& scheme, const TransportCode& code);

    Placement frame;
    //! Coded rings: the place in the LDPC message of each plain bit, and of each ring label's bits.
    std::vector<int> plain_places;
    std::vector<int> ring_places;
    //! What the scrambler adds to the shaping bits.
    std::vector<uint8_t> shaping_mask;
};

} // namespace gr::ringshape
