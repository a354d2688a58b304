// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/base_graph.h"

#include "require.h"

#include <algorithm>
#include <climits>

namespace gr::ringshape
{
namespace
{

//! K_b of section 5.2.2.
int columns_to_fill(const BaseGraph& base, int k)
{
    if (base.number == 1 || k > 640) {
        return base.message_columns;
    }
    return k > 560 ? 9 : k > 192 ? 8 : 6;
}

} // namespace

const BaseGraph& BaseGraph::choose(int number, int message_bits, double rate)
{
    require_choice("base_graph", number, {0, 1, 2});
    const bool second =
        message_bits <= 292 || (message_bits <= 3824 && rate <= 0.67) || rate <= 0.25;
    return number == 2 || (number == 0 && second) ? base_graph_2 : base_graph_1;
}

LiftedGraph::LiftedGraph(const BaseGraph& base, int k)
    : z(INT_MAX), message_columns(base.message_columns), rows(base.rows)
{
    // Table 5.3.2-1: the sizes of a set are its smallest times a power of two.
    constexpr int smallest[] = {2, 3, 5, 7, 9, 11, 13, 15};
    int set = 0;
    for (int i = 0; i < 8; ++i) {
        int size = smallest[i];
        while (size * columns_to_fill(base, k) < k) {
            size *= 2;
        }
        if (size < z) {
            z = size;
            set = i;
        }
    }
    const int used_columns = std::max((k + z - 1) / z, base.fewest_message_columns);
    for (const BaseEdge* edge = base.first_edge; edge != base.end_edge; ++edge) {
        if (edge->column < used_columns || edge->column >= message_columns) {
            rows[edge->row].push_back({edge->column, edge->shifts[set] % z});
        }
    }
}

} // namespace gr::ringshape
