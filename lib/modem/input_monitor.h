// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include <cstdint>

namespace gr::ringshape
{

//! Makes a radio's samples safe to compute with, and measures what explains a silent receiver.
class InputMonitor
{
public:
    //! Levels are measured over stretches of `window` samples.
    explicit InputMonitor(int window) : d_window(window) {}

    //! Copies the samples; those that no radio can have given become zero.
    void admit(const Sample* in, int count, Sample* out);

    uint64_t clipped_samples() const { return d_clipped; }
    uint64_t invalid_samples() const { return d_invalid; }
    //! Mean powers so far: without DC, of the strongest stretch without DC, and of the DC.
    double power() const;
    double peak_power() const;
    double dc_power() const;

private:
    struct Energies {
        double signal = 0;
        double dc = 0;
    };

    void measure(const Sample* samples, int count);
    Energies open_stretch() const;

    int d_window;
    uint64_t d_samples = 0;
    uint64_t d_clipped = 0;
    uint64_t d_invalid = 0;
    Energies d_closed;
    double d_peak_energy = 0;

    // The open stretch, relative to its first sample so that pure DC leaves exactly nothing.
    int d_count = 0;
    Sample d_first;
    std::complex<double> d_sum;
    double d_energy = 0;
};

} // namespace gr::ringshape
