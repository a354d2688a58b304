// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_layout.h"
#include "ofdm/fft.h"
#include "simd/planes.h"

namespace gr::ringshape
{

enum class Chirp { rising, falling };

//! The matched filter of one chirp, by FFT. It is blind to DC, and a chirp of amplitude a gives a.
class ChirpCorrelator
{
public:
    ChirpCorrelator(const BurstLayout& layout, Chirp chirp, int least_lags);

    //! The samples that one call reads.
    int size() const { return d_size; }
    int lags() const { return d_lags; }
    //! Item i is for a chirp that starts at samples[i]. Valid until the next call.
    const Sample* correlate(const Sample* samples);

private:
    int d_size;
    int d_lags;
    Fft d_forward;
    Fft d_inverse;
    AlignedVector<Sample> d_filter;
    AlignedVector<Sample> d_first;
    AlignedVector<Sample> d_second;
};

} // namespace gr::ringshape
