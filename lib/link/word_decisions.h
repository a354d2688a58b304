// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_parts.h"

namespace gr::ringshape
{

// A frame's ring choices, word after word.

//! Coded rings: as the decoded message has them.
void rings_from_message(const LinkParts& parts, const uint8_t* message, uint8_t* rings);

//! The paper's decoder.
void rings_from_nearest_points(const LinkParts& parts, const Sample* symbols, const float* noise,
                               uint8_t* rings);

//! The likeliest words, given the labels in `codeword`. Returns whether every choice is sure.
bool rings_from_labels(const LinkParts& parts, const Sample* symbols, const float* noise,
                       const uint8_t* codeword, uint8_t* rings);

//! The payload bits that chose these rings.
void shaping_from_rings(const LinkParts& parts, const uint8_t* rings, uint8_t* shaping);

} // namespace gr::ringshape
