// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ringshape
{

//! TS 38.212 section 5.4.2.2 on `count` bytes, for 2, 4, 6, 8 or 10 `rows`: written by row, read by
//! column.
void interleave(const uint8_t* in, uint8_t* out, int count, int rows);
void deinterleave(const uint8_t* in, uint8_t* out, int count, int rows);

} // namespace gr::ringshape
