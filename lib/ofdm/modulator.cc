// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "ofdm/elementwise.h"
#include "simd/planes.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{

using Complex = std::complex<float>;

Modulator::Modulator(const Numerology& numerology, double gain)
    : d_numerology(numerology), d_forward(numerology.fft_size(), Fft::Direction::forward),
      d_inverse(numerology.fft_size(), Fft::Direction::inverse)
{
    const double scale = 1 / std::sqrt(numerology.fft_size());
    const double turn = 2 * M_PI * numerology.window_lead() / numerology.fft_size();
    const int half = numerology.subcarriers() / 2;
    for (int bin = -half; bin < half; ++bin) {
        d_send_factors.emplace_back(gain * scale);
        d_receive_factors.emplace_back(std::polar(scale, turn * bin));
    }
}

void Modulator::modulate(const Complex* grid, Complex* samples) const
{
    const int size = d_numerology.fft_size();
    const int half = d_numerology.subcarriers() / 2;
    thread_local AlignedVector<Complex> memory;
    Complex* bins = scratch(memory, 2 * static_cast<size_t>(size));
    Complex* body = bins + size;
    std::fill(bins + half, bins + size - half, 0.F);
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
        multiply(grid, d_send_factors.data(), half, bins + size - half);
        multiply(grid + half, d_send_factors.data() + half, half, bins);
        d_inverse(bins, body);
        samples = std::copy(body + size - d_numerology.prefix(symbol), body + size, samples);
        samples = std::copy_n(body, size, samples);
        grid += d_numerology.subcarriers();
    }
}

void Modulator::demodulate(const Complex* samples, Complex* grid) const
{
    const int size = d_numerology.fft_size();
    const int half = d_numerology.subcarriers() / 2;
    thread_local AlignedVector<Complex> memory;
    Complex* bins = scratch(memory, size);
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
        samples += d_numerology.prefix(symbol);
        d_forward(samples - d_numerology.window_lead(), bins);
        multiply(bins + size - half, d_receive_factors.data(), half, grid);
        multiply(bins, d_receive_factors.data() + half, half, grid + half);
        samples += size;
        grid += d_numerology.subcarriers();
    }
}

} // namespace gr::ringshape
