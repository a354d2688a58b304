// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/block_registry.h>

#include <boost/thread/thread.hpp>

#include <chrono>
#include <thread>

namespace gr::ringshape
{

//! The longest queue among the subscribers of a message output.
inline size_t message_backlog(gr::basic_block& owner, const pmt::pmt_t& port)
{
    size_t longest = 0;
    for (auto rest = owner.message_subscribers(port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t target = pmt::car(rest);
        const auto block = global_block_registry.block_lookup(pmt::car(target));
        longest = std::max(longest, block->nmsgs(pmt::cdr(target)));
    }
    return longest;
}

//! A message output that does not let its subscribers' queues grow, as GNU Radio's own would.
class PacedPort
{
public:
    PacedPort(gr::basic_block& owner, const char* name) : d_owner(owner), d_name(pmt::intern(name))
    {
        d_owner.message_port_register_out(d_name);
    }

    bool is_connected() const { return !pmt::is_null(d_owner.message_subscribers(d_name)); }

    //! Waits for slow subscribers. False if the message was dropped because one is stuck.
    bool publish(const pmt::pmt_t& message)
    {
        if (!wait_for_backlog(longest_backlog - 1)) {
            return false;
        }
        d_owner.message_port_pub(d_name, message);
        return true;
    }

    //! For displays, which must not slow the stream: skipped while a subscriber lags.
    void offer(const pmt::pmt_t& message)
    {
        if (backlog() < longest_backlog) {
            d_owner.message_port_pub(d_name, message);
        }
    }

    //! A subscriber that hears "done" may end before it has taken the messages sent ahead of it.
    void drain() { wait_for_backlog(0); }

private:
    static constexpr size_t longest_backlog = 256;
    static constexpr std::chrono::seconds patience{2};

    size_t backlog() const { return message_backlog(d_owner, d_name); }

    bool wait_for_backlog(size_t allowed)
    {
        using Clock = std::chrono::steady_clock;
        auto deadline = Clock::now() + patience;
        for (size_t now = backlog(), before = now; now > allowed; before = now, now = backlog()) {
            if (now < before) {
                deadline = Clock::now() + patience;
            }
            if (d_is_stuck || Clock::now() > deadline ||
                boost::this_thread::interruption_requested()) {
                d_is_stuck = true;
                return false;
            }
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        d_is_stuck = false;
        return true;
    }

    gr::basic_block& d_owner;
    pmt::pmt_t d_name;
    bool d_is_stuck = false;
};

} // namespace gr::ringshape
