// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/header.h"
#include "ofdm/fft.h"
#include "simd/planes.h"

namespace gr::ringshape
{

//! Makes all of a burst that comes before its frames, at the power of a link's samples.
class BurstOpening
{
public:
    explicit BurstOpening(const BurstLayout& layout);

    void make(const Header& header, std::vector<Sample>& samples);

private:
    BurstLayout d_layout;
    HeaderCode d_code;
    Fft d_inverse;
    std::vector<Sample> d_preamble;
    std::vector<Sample> d_elements;
    AlignedVector<Sample> d_bins;
    AlignedVector<Sample> d_body;
};

} // namespace gr::ringshape
