// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/chirp_correlator.h"

#include "ofdm/elementwise.h"

#include <algorithm>
#include <numeric>

namespace gr::ringshape
{
namespace
{

int power_of_two_from(int least)
{
    int size = 1;
    while (size < least) {
        size *= 2;
    }
    return size;
}

} // namespace

ChirpCorrelator::ChirpCorrelator(const BurstLayout& layout, Chirp chirp, int least_lags)
    : d_size(power_of_two_from(layout.chirp + least_lags)), d_lags(d_size - layout.chirp),
      d_forward(d_size, Fft::Direction::forward), d_inverse(d_size, Fft::Direction::inverse),
      d_filter(d_size), d_first(d_size), d_second(d_size)
{
    const std::vector<Sample> rising = rising_chirp(layout);
    const auto length = static_cast<float>(layout.chirp);
    const Sample mean = std::accumulate(rising.begin(), rising.end(), Sample()) / length;
    std::transform(rising.begin(), rising.end(), d_first.begin(), [&](Sample sample) {
        return chirp == Chirp::rising ? sample - mean : std::conj(sample - mean);
    });
    d_forward(d_first.data(), d_filter.data());
    for (Sample& bin : d_filter) {
        bin = std::conj(bin) / (length * static_cast<float>(d_size));
    }
}

const Sample* ChirpCorrelator::correlate(const Sample* samples)
{
    d_forward(samples, d_second.data());
    multiply(d_second.data(), d_filter.data(), d_size, d_first.data());
    d_inverse(d_first.data(), d_second.data());
    return d_second.data();
}

} // namespace gr::ringshape
