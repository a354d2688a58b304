// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/burst_link.h>
#include <gnuradio/ringshape/packet_counters.h>

#include <memory>

namespace gr::ringshape
{

//! PDUs on the message port `pdus` to tagged bursts of samples. Any thread may call its methods.
class packet_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_transmitter>;
    static sptr make(const BurstLinks& links, double backoff_db = 12, double gap_s = 0,
                     const std::string& length_tag = "", int max_queue = 8192,
                     const BurstShaping& shaping = {});

    //! Queues a packet, waiting up to `timeout_s` for room. An empty `link` means the default.
    //! Returns whether it was queued; a packet that was is never dropped. With `sequence` the
    //! burst has this number, and later ones count on from it.
    virtual bool send(std::vector<uint8_t> packet, const std::string& link, double timeout_s,
                      std::optional<int> sequence = {}) = 0;
    //! False once finish() was called or the flowgraph has stopped.
    virtual bool is_open() const = 0;
    //! Sends what is queued, then ends the stream.
    virtual void finish() = 0;

    virtual int64_t burst_samples(size_t length, const std::string& link) const = 0;
    //! Makes another of its links the default, which at first is the first.
    virtual void set_link(const std::string& link) = 0;
    virtual void set_backoff_db(double backoff_db) = 0;
    virtual PacketCounters counters() const = 0;
};

} // namespace gr::ringshape
