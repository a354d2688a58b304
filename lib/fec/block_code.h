// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/base_graph.h"
#include "fec/encoder.h"
#include "fec/rate_matcher.h"
#include "fec/schedule.h"

namespace gr::ringshape
{

constexpr int most_coded_bits = 1 << 22;
constexpr int most_iterations = 1000;

//! One rate-matched LDPC code block of k message bits and n coded bits. Immutable.
struct BlockCode {
    //! Needs k <= base.most_bits() and settings that pass require_rate_matching.
    BlockCode(const BaseGraph& base, int k, int n, int bits_per_symbol, int rv);

    void encode(const uint8_t* message, uint8_t* codeword) const
    {
        matcher.select(encoder.encode(message), codeword);
    }

    int base_graph;
    int k;
    int n;
    LiftedGraph graph;
    RateMatcher matcher;
    Encoder encoder;
    Schedule schedule;
    //! The position of each coded bit if some are sent twice; otherwise empty.
    std::vector<int> repeated_positions;
};

//! `name` is what the caller calls `coded_bits`.
void require_rate_matching(const char* name, int coded_bits, int message_bits, int bits_per_symbol,
                           int rv);

} // namespace gr::ringshape
