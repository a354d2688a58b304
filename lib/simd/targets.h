// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::ringshape
{

//! What every HWY_DYNAMIC_DISPATCH now runs: avx512, avx2, sse4, neon or portable.
std::string instruction_set();

//! Those that this build and this CPU have, widest first.
std::vector<std::string> instruction_sets();

//! Makes the whole process use one of instruction_sets(). The environment variable
//! RINGSHAPE_SIMD does the same when the library is loaded.
void set_instruction_set(const std::string& name);

} // namespace gr::ringshape
