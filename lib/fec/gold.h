// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! The pseudo-random sequence c(n) of TS 38.211 section 5.2.1, one bit a byte. c_init < 2^31.
std::vector<uint8_t> gold_sequence(uint32_t c_init, size_t length);

} // namespace gr::ringshape
