// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! Negates the LLRs of the bits that are 1 in `inverted`. `out` may be `llr`.
void flip_signs(const float* llr, const std::vector<uint8_t>& inverted, float* out);
//! 1 / noise, for each symbol or twice for its two axes.
void precisions_of(const float* noise, int count, bool per_axis, float* out);

} // namespace gr::ringshape
