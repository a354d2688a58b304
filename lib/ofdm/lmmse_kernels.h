// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

namespace gr::ringshape
{

// The kernels sum down columns only, so results do not depend on the width of a vector.

//! out = a b, for `columns` columns of b from `first` on.
void multiply_matrices(const ComplexPlanes& a, const ComplexPlanes& b, int first, int columns,
                       ComplexPlanes& out);
void multiply_matrices(const Planes& a, const Planes& b, int first, int columns, Planes& out);

//! sum += column row.
void add_outer_product(const ComplexPlanes& column, const ComplexPlanes& row, ComplexPlanes& sum);

//! The energy of a matrix whose padding is zero.
double total_energy(const ComplexPlanes& values);

/*!
 * Adds to costs[h], for each of float_lanes hypotheses h, the negative log-likelihood of the
 * coefficients, less that of noise alone. Coefficient (j, i * float_lanes + h) has the variance
 * noise + row_variance[j] * column_variance[i * float_lanes + h].
 */
void add_costs(const ComplexPlanes& coefficients, const float* row_variance,
               const float* column_variance, float noise, float* costs);

//! Interleaves `count` columns of one row and scales them by `level`. `sinr` gets
//! |channel|^2 / (noise + error), where the error variance is power - explained.
void write_estimate(const ComplexPlanes& channel, const Planes& explained, int row, int count,
                    float level, float power, float noise, std::complex<float>* out, float* sinr);

} // namespace gr::ringshape
