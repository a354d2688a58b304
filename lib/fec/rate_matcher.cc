// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/rate_matcher.h"

#include "fec/interleaver.h"
#include "fec/scratch.h"

#include <algorithm>
#include <cstring>

namespace gr::ringshape
{
namespace
{

thread_local Scratch<uint8_t> selection;

} // namespace

RateMatcher::RateMatcher(const BaseGraph& base, int z, int k, int n, int bits_per_symbol, int rv)
    : d_n(n), d_bits_per_symbol(bits_per_symbol)
{
    const int first = punctured_columns * z;
    const int parity = base.message_columns * z;
    const int last = parity + base.rows * z;
    d_repeats = n > std::max(k - first, 0) + last - parity;
    int position = first + base.rv_starts[rv] * z;
    for (int left = n; left > 0;) {
        if (position >= k && position < parity) {
            position = parity;
        }
        const int length = std::min(left, (position < k ? k : last) - position);
        d_runs.push_back({position, length});
        left -= length;
        d_end = std::max(d_end, position + length);
        position = position + length == last ? first : position + length;
    }
}

bool RateMatcher::sends_any(int first, int count) const
{
    return std::any_of(d_runs.begin(), d_runs.end(), [=](const Run& run) {
        return run.position < first + count && first < run.position + run.length;
    });
}

std::vector<int> RateMatcher::positions() const
{
    std::vector<int> positions(d_n);
    const int symbols = d_n / d_bits_per_symbol;
    int selected = 0;
    for (const Run& run : d_runs) {
        for (int i = 0; i < run.length; ++i, ++selected) {
            positions[selected % symbols * d_bits_per_symbol + selected / symbols] =
                run.position + i;
        }
    }
    return positions;
}

void RateMatcher::select(const uint8_t* full, uint8_t* sent) const
{
    uint8_t* const selected = d_bits_per_symbol == 1 ? sent : selection.reserve(d_n);
    uint8_t* next = selected;
    for (const Run& run : d_runs) {
        std::memcpy(next, full + run.position, run.length);
        next += run.length;
    }
    if (d_bits_per_symbol > 1) {
        interleave(selected, sent, d_n, d_bits_per_symbol);
    }
}

void RateMatcher::restore(const uint8_t* sent, uint8_t* full) const
{
    const uint8_t* next = sent;
    if (d_bits_per_symbol > 1) {
        uint8_t* const selected = selection.reserve(d_n);
        deinterleave(sent, selected, d_n, d_bits_per_symbol);
        next = selected;
    }
    for (const Run& run : d_runs) {
        std::memcpy(full + run.position, next, run.length);
        next += run.length;
    }
}

} // namespace gr::ringshape
