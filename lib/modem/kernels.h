// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>

namespace gr::ringshape
{

inline double decibels(double power)
{
    return 10 * std::log10(power);
}

// The modem's loops over every sample.

struct Moments {
    std::complex<float> sum;
    float energy = 0;

    //! The energy that is left once the mean of these `count` samples is removed.
    float spread(int count) const
    {
        return std::max(0.F, energy - std::norm(sum) / static_cast<float>(count));
    }
};

//! Of the samples less `origin`. An origin near their mean keeps spread() precise.
Moments moments(const std::complex<float>* samples, int count, std::complex<float> origin = 0);

void powers(const std::complex<float>* samples, int count, float* out);
void scale(std::complex<float>* samples, size_t count, float gain);

//! Of values that are not negative, the one that has `rank` others before it in ascending order.
float order_statistic(const float* values, int count, int rank);

struct Loudness {
    float peak; //!< power
    float energy;
};
Loudness loudness(const std::complex<float>* samples, int count);

//! The sum of a conj(b).
std::complex<float> inner_product(const std::complex<float>* a, const std::complex<float>* b,
                                  int count);

//! Of a - dc and b - dc: the inner product, and the sum of both energies.
Moments cross_moments(const std::complex<float>* a, const std::complex<float>* b, int count,
                      std::complex<float> dc);

//! out[i] = (in[i] - dc) window[i].
void apply_window(const std::complex<float>* in, int count, std::complex<float> dc,
                  const float* window, std::complex<float>* out);
//! The sum of in[i] window[i].
std::complex<float> windowed_sum(const std::complex<float>* in, int count, const float* window);

//! out[i] = (in[i] - dc) gain exp(2 pi j (turns + i turns_per_item)). `out` may be `in`.
void rotate(const std::complex<float>* in, int count, std::complex<float> dc, double gain,
            double turns, double turns_per_item, std::complex<float>* out);

//! out[i] = taps[0] in[i] + the sum over k from 1 to `half` of taps[k] (in[i - k] + in[i + k]).
void symmetric_fir(const std::complex<float>* in, int count, const float* taps, int half,
                   std::complex<float>* out);

//! Returns whether every |I| and |Q| is a number under `limit`.
bool copy_checked(const std::complex<float>* in, int count, float limit, std::complex<float>* out);

} // namespace gr::ringshape
