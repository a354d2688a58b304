// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/base_graph.h"

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! TS 38.212 section 5.3.2, as a list of sums of rotated columns.
class Encoder
{
public:
    //! Computes the full codeword of k message bits up to the position `end`.
    Encoder(const LiftedGraph& graph, int k, int end);

    //! The full codeword, one bit to a byte, valid until this thread's next call.
    const uint8_t* encode(const uint8_t* message) const;

    //! Offsets are into one buffer. It holds the codeword, then columns that are stored twice in
    //! a row, so that any rotation of them can be read straight.
    struct Sum {
        int terms;
        int once;  //!< where the sum goes in the codeword, or -1
        int twice; //!< where it is stored twice, or -1
    };
    struct Plan {
        int z;
        int k;
        int parity; //!< the first parity position
        int bytes;
        std::vector<Sum> sums;
        std::vector<int> terms;
    };

private:
    Plan d_plan;
};

} // namespace gr::ringshape
