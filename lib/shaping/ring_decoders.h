// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/shaping_code.h"

namespace gr::ringshape
{

// Decoders for one word of a two-ring code. Both always give a word that is in use.

//! The paper's: the nearest point, then outer decisions turn inward, the most distant first.
//! `inner` and `outer` are the distances to each ring's nearest point, `stride` floats apart.
void nearest_word(const ShapingCode& code, const float* inner, const float* outer, int stride,
                  uint8_t* word);

//! The word with the largest sum of `gain`, log P(outer) / P(inner), over its ones.
void likeliest_word(const ShapingCode& code, const float* gain, uint8_t* word);

} // namespace gr::ringshape
