// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_leakage.h"

#include "ofdm/elementwise.h"
#include "ofdm/lmmse_kernels.h"

#define EIGEN_DONT_VECTORIZE
#include <Eigen/Cholesky>

#include <cmath>

namespace gr::ringshape
{
namespace
{

using Complex = std::complex<float>;

//! The Wiener filter from a process at every symbol to its derivative, for shifts up to 0.28 cycles
//! a symbol, the low ones the likelier.
Planes differentiator(double window_in_symbols)
{
    using Matrix = Eigen::Matrix<double, symbols_per_frame, symbols_per_frame>;
    Matrix covariance = 1e-4 * Matrix::Identity();
    Matrix with_slope = Matrix::Zero();
    constexpr int lines = 32;
    for (int line = 0; line < lines; ++line) {
        const double rate = 2 * M_PI * 0.28 * (line + 0.5) / lines;
        const double power = 0.1 / (1 + std::pow(line / 8.0, 2));
        for (int i = 0; i < symbols_per_frame; ++i) {
            for (int j = 0; j < symbols_per_frame; ++j) {
                covariance(i, j) += power * std::cos(rate * (i - j));
                with_slope(i, j) += power * rate * std::sin(rate * (i - j));
            }
        }
    }
    const Matrix filter = covariance.ldlt().solve(with_slope);
    Planes planes(symbols_per_frame, symbols_per_frame);
    for (int i = 0; i < symbols_per_frame; ++i) {
        for (int j = 0; j < symbols_per_frame; ++j) {
            planes[i][j] = static_cast<float>(filter(j, i) * window_in_symbols);
        }
    }
    return planes;
}

} // namespace

CarrierLeakage::CarrierLeakage(const Numerology& numerology)
    : d_width(numerology.subcarriers()), d_size(numerology.fft_size()),
      d_forward(d_size, Fft::Direction::forward), d_inverse(d_size, Fft::Direction::inverse),
      d_to_slopes(differentiator(1.0 * d_size / (d_size + numerology.short_prefix()))),
      d_ramp(d_size)
{
    // The window starts early, so the body's last samples are its first.
    for (int n = 0; n < d_size; ++n) {
        const int place = (n + numerology.window_lead()) % d_size;
        d_ramp[n] = static_cast<float>((place - (d_size - 1) / 2.0) / d_size / d_size);
    }
}

void CarrierLeakage::slopes(const Complex* channel, Complex* slope) const
{
    thread_local Planes rows;
    thread_local Planes changes;
    rows.reshape(symbols_per_frame, 2 * d_width);
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol, channel += d_width) {
        std::copy_n(components(channel), 2 * d_width, rows[symbol]);
    }
    multiply_matrices(d_to_slopes, rows, 0, 2 * d_width, changes);
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol, slope += d_width) {
        std::copy_n(changes[symbol], 2 * d_width, components(slope));
    }
}

void CarrierLeakage::cancel(const Complex* row, const Complex* slope, const Complex* sent,
                            Complex* cleaned) const
{
    // A ramp leaks alike wherever the band lies, so it may start at bin 0.
    thread_local AlignedVector<Complex> memory;
    Complex* bins = scratch(memory, size_t{2} * d_size);
    Complex* body = bins + d_size;
    multiply(slope, sent, d_width, bins);
    std::fill(bins + d_width, bins + d_size, 0.F);
    d_inverse(bins, body);
    for (int n = 0; n < d_size; ++n) {
        body[n] *= d_ramp[n];
    }
    d_forward(body, bins);
    std::transform(row, row + d_width, bins, cleaned, std::minus<>());
}

void CarrierLeakage::lower_sinr(const Complex* channel, const Complex* slope, const float* doubt,
                                const float* sinr, float* lowered) const
{
    // A ramp gives 1 / (2 pi d)^2 of its power to a carrier d away, and 1 / 12 to all.
    constexpr float to_next = 0.0253F;
    constexpr float to_others = 1.F / 24 - to_next;
    constexpr float slope_error = 0.005F;
    const int count = symbols_per_frame * d_width;
    const float scale = normalising_scale(channel, count);
    thread_local std::vector<float> memory;
    float* leak = scratch(memory, count + 4) + 2;
    for (int i = 0; i < count; ++i) {
        leak[i] = energy_of(slope[i] * scale) * (doubt[i] + slope_error);
    }
    leak[-2] = leak[-1] = leak[count] = leak[count + 1] = 0;
    for (int i = 0; i < count; ++i) {
        // The estimator has counted about half of it as noise.
        const float left = 0.5F * (to_next * (leak[i - 1] + leak[i + 1]) +
                                   to_others * (leak[i - 2] + leak[i + 2]));
        const float power = energy_of(channel[i] * scale);
        lowered[i] = sinr[i] * power / (power + sinr[i] * left + 1e-30F);
    }
}

} // namespace gr::ringshape
