// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/lmmse_kernels.h"

#include <algorithm>
#include <array>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/lmmse_kernels.cc"
#include <hwy/foreach_target.h>

#include "simd/float_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
using namespace floats;

//! `Rows` rows at once share the loads of b, and hide the latency of each other's sums.
template <int Rows>
HWY_INLINE void complex_rows(const ComplexPlanes& a, const ComplexPlanes& b, int first, int row,
                             ComplexPlanes& out)
{
    const int inner = b.re.rows();
    const size_t a_stride = a.re.stride();
    const size_t b_stride = b.re.stride();
    const float* a_re = a.re[row];
    const float* a_im = a.im[row];
    for (int column = 0; column < out.re.stride(); column += lanes) {
        Floats re[Rows];
        Floats im[Rows];
        for (int r = 0; r < Rows; ++r) {
            re[r] = im[r] = all(0);
        }
        for (int k = 0; k < inner; ++k) {
            const Floats b_re = load(b.re[0] + k * b_stride + first + column);
            const Floats b_im = load(b.im[0] + k * b_stride + first + column);
            for (int r = 0; r < Rows; ++r) {
                const Floats x = all(a_re[r * a_stride + k]);
                const Floats y = all(a_im[r * a_stride + k]);
                re[r] = re[r] + (x * b_re - y * b_im);
                im[r] = im[r] + (x * b_im + y * b_re);
            }
        }
        for (int r = 0; r < Rows; ++r) {
            store(re[r], out.re[row + r] + column);
            store(im[r], out.im[row + r] + column);
        }
    }
}

void complex_product(const ComplexPlanes& a, const ComplexPlanes& b, int first, ComplexPlanes& out)
{
    int row = 0;
    for (; row + 2 <= a.re.rows(); row += 2) {
        complex_rows<2>(a, b, first, row, out);
    }
    if (row < a.re.rows()) {
        complex_rows<1>(a, b, first, row, out);
    }
}

void real_product(const Planes& a, const Planes& b, int first, Planes& out)
{
    for (int row = 0; row < a.rows(); ++row) {
        for (int column = 0; column < out.stride(); column += lanes) {
            Floats sum = all(0);
            for (int k = 0; k < b.rows(); ++k) {
                sum = sum + all(a[row][k]) * load(b[k] + first + column);
            }
            store(sum, out[row] + column);
        }
    }
}

void outer_product(const ComplexPlanes& a, const ComplexPlanes& b, ComplexPlanes& sum)
{
    for (int row = 0; row < sum.re.rows(); ++row) {
        const Floats x = all(a.re[row][0]);
        const Floats y = all(a.im[row][0]);
        for (int column = 0; column < sum.re.stride(); column += lanes) {
            const Floats re = load(b.re[0] + column);
            const Floats im = load(b.im[0] + column);
            store(load(sum.re[row] + column) + (x * re - y * im), sum.re[row] + column);
            store(load(sum.im[row] + column) + (x * im + y * re), sum.im[row] + column);
        }
    }
}

void energy_slots(const ComplexPlanes& values, float* slots)
{
    for (int slot = 0; slot < float_lanes; slot += lanes) {
        Floats sum = all(0);
        for (int at = slot; at < values.re.rows() * values.re.stride(); at += float_lanes) {
            const Floats re = load(values.re[0] + at);
            const Floats im = load(values.im[0] + at);
            sum = sum + (re * re + im * im);
        }
        store(sum, slots + slot);
    }
}

void cost_pass(const ComplexPlanes& coefficients, const float* row_variance,
               const float* column_variance, float noise, float* costs)
{
    const Floats precision = all(1 / noise);
    for (int slot = 0; slot < float_lanes; slot += lanes) {
        Floats cost = load(costs + slot);
        for (int row = 0; row < coefficients.re.rows(); ++row) {
            const Floats row_snr = all(row_variance[row]) * precision;
            for (int column = slot; column < coefficients.re.stride(); column += float_lanes) {
                const Floats re = load(coefficients.re[row] + column);
                const Floats im = load(coefficients.im[row] + column);
                const Floats snr = row_snr * load(column_variance + column);
                const Floats total = snr + all(1);
                cost = cost + (logarithm(total) - (re * re + im * im) * precision * snr / total);
            }
        }
        store(cost, costs + slot);
    }
}

void estimate_loop(const float* from_re, const float* from_im, const float* explained, int count,
                   float level, float power, float noise, float* out, float* sinr)
{
    // A row has at least twelve columns; the last vector overlaps the one before.
    const hn::CappedTag<float, 8> tag;
    const auto width = static_cast<ptrdiff_t>(hn::Lanes(tag));
    for (ptrdiff_t next = 0; next < count; next += width) {
        const ptrdiff_t i = std::min(next, count - width);
        const auto re = hn::LoadU(tag, from_re + i);
        const auto im = hn::LoadU(tag, from_im + i);
        const auto error =
            hn::Max(hn::Set(tag, power) - hn::LoadU(tag, explained + i), hn::Zero(tag));
        hn::StoreInterleaved2(re * hn::Set(tag, level), im * hn::Set(tag, level), tag, out + 2 * i);
        hn::StoreU((re * re + im * im) / (hn::Set(tag, noise) + error), tag, sinr + i);
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{

HWY_EXPORT(complex_product);
HWY_EXPORT(real_product);
HWY_EXPORT(outer_product);
HWY_EXPORT(energy_slots);
HWY_EXPORT(cost_pass);
HWY_EXPORT(estimate_loop);

void multiply_matrices(const ComplexPlanes& a, const ComplexPlanes& b, int first, int columns,
                       ComplexPlanes& out)
{
    out.reshape(a.re.rows(), columns);
    HWY_DYNAMIC_DISPATCH(complex_product)(a, b, first, out);
}

void multiply_matrices(const Planes& a, const Planes& b, int first, int columns, Planes& out)
{
    out.reshape(a.rows(), columns);
    HWY_DYNAMIC_DISPATCH(real_product)(a, b, first, out);
}

void add_outer_product(const ComplexPlanes& column, const ComplexPlanes& row, ComplexPlanes& sum)
{
    HWY_DYNAMIC_DISPATCH(outer_product)(column, row, sum);
}

double total_energy(const ComplexPlanes& values)
{
    std::array<float, float_lanes> slots{};
    HWY_DYNAMIC_DISPATCH(energy_slots)(values, slots.data());
    return std::accumulate(slots.begin(), slots.end(), 0.0);
}

void add_costs(const ComplexPlanes& coefficients, const float* row_variance,
               const float* column_variance, float noise, float* costs)
{
    HWY_DYNAMIC_DISPATCH(cost_pass)(coefficients, row_variance, column_variance, noise, costs);
}

void write_estimate(const ComplexPlanes& channel, const Planes& explained, int row, int count,
                    float level, float power, float noise, std::complex<float>* out, float* sinr)
{
    HWY_DYNAMIC_DISPATCH(estimate_loop)
    (channel.re[row], channel.im[row], explained[row], count, level, power, noise, components(out),
     sinr);
}

} // namespace gr::ringshape
#endif
