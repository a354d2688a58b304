// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/base_graph.h"

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! TS 38.212 section 5.4.2: which bits of the full codeword are sent, and in what order.
//! A "position" counts through the full codeword, punctured columns and filler included.
class RateMatcher
{
public:
    RateMatcher(const BaseGraph& base, int z, int k, int n, int bits_per_symbol, int rv);

    //! One past the last position that is sent.
    int end() const { return d_end; }
    bool sends_any(int first, int count) const;
    //! Whether the circular buffer wraps far enough to send a position twice.
    bool repeats() const { return d_repeats; }
    //! The position of each of the n bits.
    std::vector<int> positions() const;

    //! Picks and interleaves n bytes.
    void select(const uint8_t* full, uint8_t* sent) const;
    //! The inverse, for a code that does not repeat. Other positions are left as they are.
    void restore(const uint8_t* sent, uint8_t* full) const;

private:
    struct Run {
        int position;
        int length;
    };
    int d_n;
    int d_bits_per_symbol;
    int d_end = 0;
    bool d_repeats;
    std::vector<Run> d_runs;
};

} // namespace gr::ringshape
