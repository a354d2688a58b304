// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <iterator>
#include <vector>

namespace gr::ringshape
{

//! The first rows of either graph tie the message to as many parity columns. Every later
//! ("extension") row defines one parity column of its own.
constexpr int core_rows = 4;
//! The first message columns are never sent.
constexpr int punctured_columns = 2;

struct BaseEdge {
    uint8_t row;
    uint8_t column;
    uint16_t shifts[8]; //!< by lifting set
};

//! A base graph of TS 38.212 section 5.3.2.
struct BaseGraph {
    int number;
    int rows;
    int message_columns;
    int fewest_message_columns;   //!< that a message fills, unless it is very short
    std::array<int, 4> rv_starts; //!< table 5.4.2.1-2, in columns
    const BaseEdge* first_edge;
    const BaseEdge* end_edge;

    //! Section 7.2.2, or the graph `number` unless that is 0.
    static const BaseGraph& choose(int number, int message_bits, double rate);
    int most_bits() const { return message_columns * 384; }
};

extern const BaseGraph base_graph_1;
extern const BaseGraph base_graph_2;

//! Check i of a row holds bit (i + shift) mod Z of the column.
struct Circulant {
    int column;
    int shift;
};

//! A base graph lifted for a message of k bits.
struct LiftedGraph {
    LiftedGraph(const BaseGraph& base, int k);

    int z;
    int message_columns;
    //! Message columns that hold nothing but filler are left out.
    std::vector<std::vector<Circulant>> rows;

    int core_columns() const { return message_columns + core_rows; }
};

} // namespace gr::ringshape
