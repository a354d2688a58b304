// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/fft.h"
#include "ofdm/numerology.h"

#include <vector>

namespace gr::ringshape
{

//! A grid to samples and back by a unitary FFT. Subcarrier k is at bin k - subcarriers / 2.
class Modulator
{
public:
    //! `gain` scales what is sent.
    Modulator(const Numerology& numerology, double gain);

    void modulate(const std::complex<float>* grid, std::complex<float>* samples) const;
    void demodulate(const std::complex<float>* samples, std::complex<float>* grid) const;

private:
    Numerology d_numerology;
    Fft d_forward;
    Fft d_inverse;
    std::vector<std::complex<float>> d_send_factors;
    //! By subcarrier: the FFT's scale, and the turn that undoes the early window.
    std::vector<std::complex<float>> d_receive_factors;
};

} // namespace gr::ringshape
