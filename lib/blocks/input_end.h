// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ringshape
{

// The scheduler ends a block without a word once its input is used up. A block that has something
// to flush therefore leaves one item unconsumed, and asks these two whether it is the last.

inline bool input_is_closed(const gr::block& block, int port = 0)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

//! Whether the `items` that work was given are all that will ever come.
inline bool input_ends_after(const gr::block& block, int items, int port = 0)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == items;
}

} // namespace gr::ringshape
