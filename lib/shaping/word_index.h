// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/shaping_code.h"
#include "simd/bits.h"

#include <boost/multiprecision/cpp_int.hpp>

#include <algorithm>

namespace gr::ringshape
{

//! Holds the size of the largest code, which max_weight keeps under 2^430.
using WideCount = boost::multiprecision::uint512_t;

//! How many words of each length have exactly a weight, and how many are lighter.
template <class Count>
class WordCounts
{
public:
    struct Entry {
        Count lighter = 0;
        Count exact = 0;
    };

    WordCounts(int length, int weight, int rings)
        : d_width(weight + 1), d_entries(static_cast<size_t>(length + 1) * d_width)
    {
        d_entries[0].exact = 1;
        for (int n = 0; n <= length; ++n) {
            Count lighter = 0;
            for (int w = 0; w <= weight; ++w) {
                Entry& entry = d_entries[n * d_width + w];
                for (int ring = 0; n > 0 && ring < rings && ring_weight(ring) <= w; ++ring) {
                    entry.exact += (*this)(n - 1, w - ring_weight(ring)).exact;
                }
                entry.lighter = lighter;
                lighter += entry.exact;
            }
        }
    }

    const Entry& operator()(int length, int weight) const
    {
        return d_entries[length * d_width + weight];
    }

private:
    int d_width;
    std::vector<Entry> d_entries;
};

//! Rank and unrank, behind which the narrowest integer type that holds the counts is chosen.
class WordIndex
{
public:
    virtual ~WordIndex() = default;
    virtual void unrank(const uint8_t* bits, uint8_t* word) const = 0;
    virtual void rank(const uint8_t* word, uint8_t* bits) const = 0;
};

//! A word's rank is the number of lighter-than-top words before it, plus the number of top-weight
//! words before it, of which only the first `top_words` are in use.
template <class Count>
class CountingIndex final : public WordIndex
{
public:
    CountingIndex(const ShapingCode& code, const WideCount& top_words)
        : d_length(code.length()), d_rings(code.rings()), d_bits(code.bits()),
          d_top_weight(code.top_weight()), d_top_words(static_cast<Count>(top_words)),
          d_counts(d_length, d_top_weight, d_rings)
    {
    }

    void unrank(const uint8_t* bits, uint8_t* word) const override
    {
        Count index = 0;
        for (int first = 0; first < d_bits; first += 64) {
            const int count = std::min(64, d_bits - first);
            uint64_t limb = 0;
            for (int i = 0; i < count; ++i) {
                limb = limb << 1U | (bits[first + i] & 1U);
            }
            index = (first == 0 ? Count(0) : Count(index << count)) | limb;
        }
        Count top_left = d_top_words;
        int budget = d_top_weight;
        const int rings = d_rings;
        for (int rest = d_length - 1; rest >= 0; --rest) {
            int ring = 0;
            for (; ring + 1 < rings; ++ring) {
                const auto& entry = d_counts(rest, budget - ring_weight(ring));
                const Count top = std::min(entry.exact, top_left);
                const Count skipped = entry.lighter + top;
                if (index < skipped) {
                    break;
                }
                index -= skipped;
                top_left -= top;
            }
            *word++ = static_cast<uint8_t>(ring);
            budget -= ring_weight(ring);
        }
    }

    void rank(const uint8_t* word, uint8_t* bits) const override
    {
        Count lighter = 0;
        Count top = 0;
        int budget = d_top_weight;
        // Only outer rings add to the rank. Marking them first spares a branch that random words
        // would mispredict.
        for (int end = (d_length - 1) % 64 + 1, first = 0; end <= d_length;
             first = end, end += 64) {
            for (uint64_t outer = outer_rings(word + first, end - first); outer != 0;) {
                const int from_end = 63 - __builtin_clzll(outer);
                outer ^= uint64_t{1} << from_end;
                const int own = word[end - 1 - from_end];
                for (int ring = 0; ring < own && ring_weight(ring) <= budget; ++ring) {
                    const auto& entry =
                        d_counts(d_length - end + from_end, budget - ring_weight(ring));
                    lighter += entry.lighter;
                    top += entry.exact;
                }
                budget -= ring_weight(own);
            }
        }
        const int count = d_bits;
        const Count last = (Count(1) << count) - 1;
        const Count index = std::min<Count>(lighter + std::min(top, d_top_words), last);
        int left = count;
        for (; left >= 8; left -= 8, bits += 8) {
            unpack_byte(static_cast<uint8_t>((index >> (left - 8)) & 0xffU), bits);
        }
        for (const auto rest = static_cast<unsigned>(index & 0xffU); left > 0;) {
            *bits++ = rest >> --left & 1U;
        }
    }

private:
    //! A bit for each of at most 64 rings that is not 0, with the last as the lowest.
    static uint64_t outer_rings(const uint8_t* rings, int count)
    {
        const auto of_eight = [rings](int first) {
            return pack_byte((load_eight(rings + first) + 0x7f * lowest_bits) >> 7U);
        };
        uint64_t marks = 0;
        if (count < 8) {
            std::for_each_n(rings, count, [&](uint8_t ring) { marks = 2 * marks + (ring != 0); });
            return marks;
        }
        for (int first = 0; first + 8 < count; first += 8) {
            marks |= uint64_t{of_eight(first)} << (count - 8 - first);
        }
        return marks | of_eight(count - 8);
    }

    int d_length;
    int d_rings;
    int d_bits;
    int d_top_weight;
    Count d_top_words;
    WordCounts<Count> d_counts;
};

} // namespace gr::ringshape
