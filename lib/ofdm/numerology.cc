// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/numerology.h"

namespace gr::ringshape
{

Numerology::Numerology(int resource_blocks, double subcarrier_spacing, bool extended_prefix)
    : d_spacing(subcarrier_spacing), d_is_extended(extended_prefix)
{
    d_subcarriers = subcarriers_per_block * resource_blocks;
    while (d_subcarriers > 0.85 * d_fft_size) {
        d_fft_size *= 2;
    }
}

int Numerology::prefix(int symbol) const
{
    // The standard lengthens one prefix every 0.5 ms. From 60 kHz on that makes slots of two
    // lengths; here each frame takes its share of the extra, so that all frames are equally long.
    const int unit = d_is_extended ? 0 : d_fft_size / 128;
    if (d_spacing == 15e3) {
        return short_prefix() + (symbol % 7 == 0 ? unit : 0);
    }
    return short_prefix() + (symbol == 0 ? 2 * unit : 0);
}

int Numerology::body_start(int symbol) const
{
    int start = symbol * d_fft_size;
    for (int earlier = 0; earlier <= symbol; ++earlier) {
        start += prefix(earlier);
    }
    return start;
}

} // namespace gr::ringshape
