// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ringshape/link.h>

#include <cstdint>
#include <memory>

namespace gr::ringshape
{

struct ErrorCounts {
    uint64_t frames = 0;
    uint64_t frame_errors = 0;
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
};

/*!
 * Compares the payload sent (input 0) with the payload received (input 1).
 *
 * The two optional outputs give the bit and the frame error rate so far, one float a frame.
 */
class error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    static sptr make(const Link& link);

    //! Both may be called from any thread.
    virtual ErrorCounts counts() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::ringshape
