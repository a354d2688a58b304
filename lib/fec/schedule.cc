// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/schedule.h"

#include "fec/scratch.h"

#include <algorithm>

namespace gr::ringshape
{
namespace
{

//! The rows that have a parity bit sent, in the order of decoding.
std::vector<int> row_order(const LiftedGraph& graph, const RateMatcher& matcher)
{
    std::vector<int> order;
    for (int row = 0; row < static_cast<int>(graph.rows.size()); ++row) {
        const bool sent = matcher.sends_any((graph.message_columns + row) * graph.z, graph.z);
        if (row < core_rows || (sent && graph.rows[row].size() > 1)) {
            order.push_back(row);
        }
    }
    // A row with both punctured columns says nothing until others have filled them in, and a
    // row of few columns says the most.
    const auto cost = [&](int row) {
        const auto& edges = graph.rows[row];
        return std::pair(edges[1].column < punctured_columns, edges.size());
    };
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return cost(a) < cost(b); });
    return order;
}

//! For each core column, where each of its rows leaves it. No row writes the slot that it reads,
//! and every iteration ends in the first slot, so an odd number of rows needs a third.
std::vector<std::vector<Schedule::Column>> assign_slots(const LiftedGraph& graph,
                                                        const std::vector<int>& order, int& bytes)
{
    std::vector<std::vector<Schedule::Column>> visits(graph.core_columns());
    for (const int row : order) {
        for (const Circulant& edge : graph.rows[row]) {
            if (edge.column < graph.core_columns()) {
                visits[edge.column].push_back({edge.column * graph.z, 0, edge.shift});
            }
        }
    }
    const int slot_bytes = whole_vectors(graph.z + widest_vector);
    for (auto& column : visits) {
        const int count = column.size();
        for (int i = 0; i < count; ++i) {
            const int slot = i == 0 && count % 2 == 1 ? 2 : (count - 1 - i) % 2;
            column[i].slot = bytes + slot * slot_bytes;
        }
        bytes += count == 0 ? 0 : (2 + count % 2) * slot_bytes;
    }
    return visits;
}

} // namespace

Schedule::Schedule(const LiftedGraph& graph, int k, const RateMatcher& matcher)
    : z(graph.z), k(k), first_parity(graph.message_columns * z),
      positions(std::max(graph.core_columns(), (matcher.end() + z - 1) / z) * z)
{
    const std::vector<int> order = row_order(graph, matcher);
    const auto visits = assign_slots(graph, order, belief_bytes);
    for (const auto& column : visits) {
        if (!column.empty()) {
            columns.push_back(column.back());
        }
    }

    std::vector<size_t> visited(visits.size());
    std::vector<int> last_layer(visits.size(), -1);
    for (const int row : order) {
        auto edges = graph.rows[row];
        Layer layer{};
        layer.degree = edges.size() - (row >= core_rows);
        layer.parity = row < core_rows ? -1 : edges.back().column * z;
        layer.messages = message_bytes;
        message_bytes += layer.degree * whole_vectors(z);

        // The columns that the layers just before have written come last, so that work on this
        // one can begin before those are done.
        std::stable_sort(edges.begin(), edges.begin() + layer.degree, [&](auto a, auto b) {
            return last_layer[a.column] < last_layer[b.column];
        });
        const auto list_reads = [&](bool settled) {
            const int first = offsets.size();
            for (int check = 0; check < z; check += stride) {
                for (int e = 0; e < layer.degree; ++e) {
                    const auto& column = visits[edges[e].column];
                    const size_t done = settled ? 0 : visited[edges[e].column];
                    const Column& from = done == 0 ? column.back() : column[done - 1];
                    offsets.push_back(from.slot + (check + edges[e].shift - from.shift + z) % z);
                }
            }
            return first;
        };
        layer.settled = list_reads(true);
        layer.reads = list_reads(false);
        layer.writes = offsets.size();
        for (int e = 0; e < layer.degree; ++e) {
            offsets.push_back(visits[edges[e].column][visited[edges[e].column]++].slot);
            last_layer[edges[e].column] = layers.size();
        }
        layers.push_back(layer);
    }
}

} // namespace gr::ringshape
