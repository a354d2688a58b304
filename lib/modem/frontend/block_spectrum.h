// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_layout.h"
#include "ofdm/fft.h"
#include "simd/planes.h"

#include <bitset>

namespace gr::ringshape
{

/*!
 * The spectrum of a block of samples, and what stands out of it.
 *
 * The window is Kaiser-Bessel-derived: its sidelobes fall below -100 dB, and its squares add up to
 * 1 over blocks that overlap by half, so what is taken from their spectra can be put together
 * again.
 */
class BlockSpectrum
{
public:
    static constexpr int bins_per_group = 8; //!< a group is as wide as a subcarrier
    using Zones = std::bitset<64>;           //!< equal parts of the spectrum

    explicit BlockSpectrum(const BurstLayout& layout);

    int size() const { return d_size; }
    //! Where anything stands out. DC counts only if `with_dc`.
    Zones analyse(const Sample* samples, bool with_dc);
    //! After analyse() has found any: the windowed samples of what stands out.
    const Sample* interference();
    //! After interference(), by bin: the share of the amplitude that it took, and the power
    //! without the DC's, which is the radio's own.
    const std::vector<float>& taken() const { return d_taken; }
    const std::vector<float>& power() const { return d_power; }
    //! After interference(): where that power stands out.
    Zones zones_without_dc() const { return d_zones_without_dc; }

private:
    float group(int index) const { return d_groups[index & (d_groups.size() - 1)]; }
    void sum_groups();
    Zones zones_over(float reference) const;
    void take_from(int group);

    int d_size;
    int d_subcarriers;
    Fft d_forward;
    Fft d_inverse;
    AlignedVector<float> d_window;
    AlignedVector<Sample> d_window_bins;
    AlignedVector<Sample> d_samples;
    AlignedVector<Sample> d_bins;
    std::vector<float> d_power;
    std::vector<float> d_groups;
    std::vector<float> d_in_band;
    std::vector<float> d_taken;
    Zones d_zones_without_dc;
    float d_reference = 0; //!< the power of a group that holds only signal and noise
};

} // namespace gr::ringshape
