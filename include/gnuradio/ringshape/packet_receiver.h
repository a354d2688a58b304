// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/burst_link.h>
#include <gnuradio/ringshape/packet_counters.h>

#include <memory>

namespace gr::ringshape
{

//! Each antenna's samples to PDUs on the message ports `pdus`, `failed` and `symbols`, with
//! `counters` beside.
class packet_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_receiver>;
    static sptr make(const BurstLinks& links, const ReceiverOptions& options = {});

    //! Any thread may ask, also after the flowgraph has ended.
    virtual PacketCounters counters() const = 0;
};

} // namespace gr::ringshape
