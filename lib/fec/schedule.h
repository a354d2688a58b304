// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/base_graph.h"
#include "fec/rate_matcher.h"

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! The order in which the decoder visits the rows, and where it finds their columns.
//!
//! A row leaves each core column's beliefs in the order of its own checks, in an aligned slot,
//! with the first vector repeated behind the last value. The next row reads them rotated by the
//! difference of the two shifts with plain unaligned loads, and writes to another slot.
//! An extension row's own parity column never changes, so it is read from the input.
struct Schedule {
    Schedule(const LiftedGraph& graph, int k, const RateMatcher& matcher);

    //! Read offsets are listed for every so many checks, the narrowest vector.
    static constexpr int stride = 16;
    static constexpr int largest_degree = 19;

    struct Layer {
        int degree;   //!< core columns
        int parity;   //!< position of an extension row's own column; -1 for a core row
        int writes;   //!< in `offsets`: [degree]
        int reads;    //!< in `offsets`: [z / stride][degree], during an iteration
        int settled;  //!< the same between iterations
        int messages; //!< the first of its bytes in the check messages
    };
    //! A core column between iterations: value i of the slot is bit (i + shift) mod z.
    struct Column {
        int position;
        int slot;
        int shift;
    };

    int z;
    int k;
    int first_parity; //!< position
    int positions;    //!< one past the last that a row uses
    int belief_bytes = 0;
    int message_bytes = 0;
    std::vector<Layer> layers;
    std::vector<Column> columns;
    std::vector<uint16_t> offsets;
};

} // namespace gr::ringshape
