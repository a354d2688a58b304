// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/encoder.h"

#include "fec/scratch.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/encoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ringshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void run_plan(const Encoder::Plan& plan, const uint8_t* HWY_RESTRICT message,
              uint8_t* HWY_RESTRICT buffer)
{
    const hn::ScalableTag<uint8_t> tag;
    const int lanes = hn::Lanes(tag);
    const int z = plan.z;
    const int k = plan.k;
    for (int i = 0; i < k; ++i) {
        buffer[i] = message[i] & 1;
    }
    std::memset(buffer + k, 0, plan.parity - k);

    const int* terms = plan.terms.data();
    for (const Encoder::Sum sum : plan.sums) {
        // Downwards, so that the second copy replaces what the last vector writes past z.
        for (int i = (z - 1) / lanes * lanes; i >= 0; i -= lanes) {
            auto bits = hn::Zero(tag);
            for (int t = 0; t < sum.terms; ++t) {
                bits = hn::Xor(bits, hn::LoadU(tag, buffer + terms[t] + i));
            }
            if (sum.once >= 0) {
                hn::StoreU(bits, tag, buffer + sum.once + i);
            }
            if (sum.twice >= 0) {
                hn::Store(bits, tag, buffer + sum.twice + i);
                hn::StoreU(bits, tag, buffer + sum.twice + z + i);
            }
        }
        terms += sum.terms;
    }
}

} // namespace gr::ringshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ringshape
{
namespace
{

HWY_EXPORT(run_plan);

//! The first parity column meets three core rows, two of them with the same shift.
int unpaired_shift(const LiftedGraph& graph)
{
    int shift = 0;
    for (int row = 0; row < core_rows; ++row) {
        for (const Circulant& edge : graph.rows[row]) {
            shift ^= edge.column == graph.message_columns ? edge.shift : 0;
        }
    }
    return shift;
}

} // namespace

Encoder::Encoder(const LiftedGraph& graph, int k, int end)
{
    const int z = graph.z;
    const int first_parity = graph.message_columns;
    const int columns = std::max(graph.core_columns(), (end + z - 1) / z);
    const auto doubled = [&](int column) {
        return whole_vectors(columns * z + widest_vector) +
               column * whole_vectors(2 * z + widest_vector);
    };
    const auto message_sum = [&](int row) { return doubled(graph.core_columns() + row); };
    d_plan = {z, k, first_parity * z, message_sum(core_rows), {}, {}};

    size_t terms_used = 0;
    const auto add_columns = [&](int row, int from, int to) {
        for (const Circulant& edge : graph.rows[row]) {
            if (edge.column >= from && edge.column < to &&
                (edge.column * z < k || edge.column >= first_parity)) {
                d_plan.terms.push_back(doubled(edge.column) + edge.shift);
            }
        }
    };
    const auto store = [&](int once, int twice) {
        d_plan.sums.push_back({static_cast<int>(d_plan.terms.size() - terms_used), once, twice});
        terms_used = d_plan.terms.size();
    };

    for (int column = 0; column * z < k; ++column) {
        d_plan.terms.push_back(column * z);
        store(-1, doubled(column));
    }
    for (int row = 0; row < core_rows; ++row) {
        add_columns(row, 0, first_parity);
        store(-1, message_sum(row));
    }
    // In the sum of the core rows every parity column cancels but one rotation of the first.
    for (int row = 0; row < core_rows; ++row) {
        d_plan.terms.push_back(message_sum(row) + (z - unpaired_shift(graph)) % z);
    }
    store(first_parity * z, doubled(first_parity));
    for (int row = 0; row + 1 < core_rows; ++row) {
        const int column = first_parity + row + 1;
        d_plan.terms.push_back(message_sum(row));
        add_columns(row, first_parity, column);
        store(column * z, doubled(column));
    }
    for (int column = graph.core_columns(); column < columns; ++column) {
        add_columns(column - first_parity, 0, column);
        store(column * z, -1);
    }
}

const uint8_t* Encoder::encode(const uint8_t* message) const
{
    thread_local Scratch<uint8_t> scratch;
    uint8_t* const buffer = scratch.reserve(d_plan.bytes);
    HWY_DYNAMIC_DISPATCH(run_plan)(d_plan, message, buffer);
    return buffer;
}

} // namespace gr::ringshape
#endif
