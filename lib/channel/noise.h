// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <cstdint>

namespace gr::ringshape
{

//! Fills the first row with complex Gaussian noise of variance 1 that depends on `key` alone.
void gaussian_noise(uint64_t key, ComplexPlanes& noise);

} // namespace gr::ringshape
