// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_layout.h"
#include "ofdm/fft.h"
#include "simd/planes.h"

namespace gr::ringshape
{

//! Between a channel's response by subcarrier and its taps, which lie half a sample apart so that
//! their powers can be interpolated.
class DelayDomain
{
public:
    static constexpr int taps_per_sample = 2;

    explicit DelayDomain(const BurstLayout& layout);

    //! The power of each tap, circularly; one path of gain g peaks at |g subcarriers|^2.
    void profile(const Sample* response, std::vector<float>& profile);
    //! From taps one sample apart; `centre` points at delay 0, with path_reach() on both sides.
    void response(const Sample* centre, Sample* response);
    //! Shrinks the taps that do not stand out from `noise`, the variance on each subcarrier.
    void denoise(const Sample* response, float noise, Sample* cleaned);

private:
    void to_taps(const Sample* response);
    void from_kept_taps(Sample* response);

    int d_subcarriers;
    int d_size;
    int d_reach;
    Fft d_forward;
    Fft d_inverse;
    AlignedVector<Sample> d_bins; //!< zero outside the band
    AlignedVector<Sample> d_kept; //!< zero beyond the reach
    AlignedVector<Sample> d_result;
};

} // namespace gr::ringshape
