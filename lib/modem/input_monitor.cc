// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/input_monitor.h"

#include "modem/kernels.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

constexpr float clipping_level = 0.99F;
// Above every integer sample type, and low enough that no sum of squares overflows.
constexpr float largest_valid = 1e10F;

} // namespace

void InputMonitor::admit(const Sample* in, int count, Sample* out)
{
    std::copy_n(in, count, out);
    if (!all_below(out, count, clipping_level)) {
        for (int i = 0; i < count; ++i) {
            const float re = std::abs(out[i].real());
            const float im = std::abs(out[i].imag());
            if (re <= largest_valid && im <= largest_valid) {
                d_clipped += std::max(re, im) >= clipping_level ? 1 : 0;
            } else {
                out[i] = 0;
                ++d_invalid;
            }
        }
    }
    measure(out, count);
}

void InputMonitor::measure(const Sample* samples, int count)
{
    d_samples += count;
    while (count > 0) {
        if (d_count == 0) {
            d_first = samples[0];
        }
        const int taken = std::min(count, d_window - d_count);
        const Moments part = moments(samples, taken, d_first);
        d_sum += part.sum;
        d_energy += part.energy;
        d_count += taken;
        samples += taken;
        count -= taken;
        if (d_count == d_window) {
            const Energies stretch = open_stretch();
            d_closed.signal += stretch.signal;
            d_closed.dc += stretch.dc;
            d_peak_energy = std::max(d_peak_energy, stretch.signal);
            d_count = 0;
            d_sum = 0;
            d_energy = 0;
        }
    }
}

InputMonitor::Energies InputMonitor::open_stretch() const
{
    if (d_count == 0) {
        return {};
    }
    const std::complex<double> mean = d_sum / static_cast<double>(d_count);
    return {std::max(0.0, d_energy - d_count * std::norm(mean)),
            d_count * std::norm(mean + std::complex<double>(d_first))};
}

double InputMonitor::power() const
{
    return (d_closed.signal + open_stretch().signal) /
           std::max(1.0, static_cast<double>(d_samples));
}

double InputMonitor::peak_power() const
{
    return std::max(power(), std::max(d_peak_energy, open_stretch().signal) / d_window);
}

double InputMonitor::dc_power() const
{
    return (d_closed.dc + open_stretch().dc) / std::max(1.0, static_cast<double>(d_samples));
}

} // namespace gr::ringshape
