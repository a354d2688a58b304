// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/channel.h>
#include <gnuradio/ringshape/link.h>

#include <deque>

namespace gr::ringshape
{

//! One for each of the link's antennas.
inline std::deque<Channel> channels_of(const Link& link, ChannelSettings settings)
{
    const FrameSizes& sizes = link.sizes();
    std::deque<Channel> channels;
    for (settings.antenna = 0; settings.antenna < sizes.antennas; ++settings.antenna) {
        channels.emplace_back(settings, sizes.sample_rate, sizes.fft_size, sizes.subcarriers,
                              link.settings().extended_prefix);
    }
    return channels;
}

} // namespace gr::ringshape
