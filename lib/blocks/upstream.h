// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::ringshape
{

//! The nearest block that `is_wanted` among those that feed a running block. With `along_tags`,
//! the search ends at a block that passes on no tags.
gr::block* find_upstream(gr::block& block, bool along_tags, bool (*is_wanted)(gr::block&));

template <class Wanted>
Wanted* find_upstream(gr::block& block, bool along_tags)
{
    const auto has_type = [](gr::block& other) { return dynamic_cast<Wanted*>(&other) != nullptr; };
    return dynamic_cast<Wanted*>(find_upstream(block, along_tags, has_type));
}

//! How many message connections lead to the block. Each posts "done" when its source ends.
int message_sources(gr::block& block);

} // namespace gr::ringshape
