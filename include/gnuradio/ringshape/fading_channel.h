// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/channel.h>
#include <gnuradio/ringshape/link.h>

#include <memory>

namespace gr::ringshape
{

//! A Channel on a stream of samples: whole frames of the link, or any stream if causal. It has
//! one output for each of the link's antennas.
class fading_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fading_channel>;
    static sptr make(const Link& link, const ChannelSettings& settings);

    //! Any thread may call these while the flowgraph runs. A refused value changes nothing.
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_doppler_hz(double doppler_hz) = 0;
    //! Samples by which the output lags; 0 unless causal.
    virtual int latency() const = 0;
};

} // namespace gr::ringshape
