// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ringshape
{

//! The decoder counts LLRs in signed bytes, in steps of one over this.
constexpr float steps_per_llr = 6;
//! The largest input. Beliefs reach 127, so checks can overrule any input, and a saturated
//! belief less its input is still as large.
constexpr int largest_input = 63;

//! Rounds scale * llr to the nearest step within the largest input; NaN becomes 0. Returns the
//! sum of the magnitudes. `steps` needs room for a further vector.
int64_t quantise(const float* llr, int8_t* steps, int count, float scale);

void dequantise(const int8_t* steps, float* llr, int count);

} // namespace gr::ringshape
