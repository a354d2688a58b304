// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/block_code.h"

#include "require.h"

namespace gr::ringshape
{

BlockCode::BlockCode(const BaseGraph& base, int k, int n, int bits_per_symbol, int rv)
    : base_graph(base.number), k(k), n(n), graph(base, k),
      matcher(base, graph.z, k, n, bits_per_symbol, rv), encoder(graph, k, matcher.end()),
      schedule(graph, k, matcher)
{
    if (matcher.repeats()) {
        repeated_positions = matcher.positions();
    }
}

void require_rate_matching(const char* name, int coded_bits, int message_bits, int bits_per_symbol,
                           int rv)
{
    require_choice("bits_per_symbol", bits_per_symbol, {1, 2, 4, 6, 8, 10});
    require_range("rv", rv, 0, 3);
    if (coded_bits <= message_bits || coded_bits > most_coded_bits) {
        refuse(name, " is ", coded_bits, "; allowed: more than the ", message_bits,
               " bits to protect, up to ", most_coded_bits);
    }
    if (coded_bits % bits_per_symbol != 0) {
        refuse(name, " is ", coded_bits, "; allowed: a multiple of bits_per_symbol, ",
               bits_per_symbol);
    }
}

} // namespace gr::ringshape
