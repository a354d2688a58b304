// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/resource_grid.h"

#include <complex>

namespace gr::ringshape
{

// Loops over a grid. VOLK has the like, but its rounding depends on the CPU.

//! `out` must not overlap an input.
void multiply(const std::complex<float>* a, const std::complex<float>* b, int count,
              std::complex<float>* out);

//! The power of two that brings the largest component to between 1 and 2, so that squares neither
//! overflow nor vanish at any signal level. 0 if all values are zero or one is not finite.
float normalising_scale(const std::complex<float>* values, int count);

//! The one-tap equaliser. `scale` normalises the channel. An element that has no usable channel
//! is erased: the symbol 0 with a huge noise variance.
void equalise_elements(const std::vector<ResourceGrid::Run>& runs, const std::complex<float>* grid,
                       const std::complex<float>* channel, const float* sinr, float scale,
                       std::complex<float>* symbols, float* noise);

} // namespace gr::ringshape
