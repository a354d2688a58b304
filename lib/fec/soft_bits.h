// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ringshape
{

//! The decoder counts LLRs in signed bytes, in steps of one over this.
constexpr float steps_per_llr = 6;
// Beliefs saturate at 127, and forget what did not fit. These limits keep a few confident but
// wrong inputs or messages from overturning one. A column meets at most four core rows, but up to
// 26 extension rows. One failed core check must outweigh any input by a good margin, or a few
// wrong bits that agree with each other stay trapped.
constexpr int largest_input = 42;
constexpr int largest_core_message = 63;
constexpr int largest_extension_message = 30;
// A receiver that feeds back iterates for long, and strengthens the inputs as it goes. With the
// larger limit, words that are nearly decoded then saturate and fall apart, which costs 0.1 dB.
constexpr int largest_core_message_with_feedback = 45;

//! Rounds scale * llr to the nearest step within the largest input; NaN becomes 0. Returns the
//! sum of the magnitudes. `steps` needs room for a further vector.
int64_t quantise(const float* llr, int8_t* steps, int count, float scale);

void dequantise(const int8_t* steps, float* llr, int count);

// Both are sums in fixed point, so that the order of adding cannot matter.
//! The mutual information that LLRs claim to have with their bits, in all.
double information(const float* llr, int count);
double total_magnitude(const float* llr, int count);

} // namespace gr::ringshape
