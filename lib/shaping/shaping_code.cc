// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/shaping_code.h"

#include "require.h"
#include "shaping/word_index.h"

namespace gr::ringshape
{
namespace
{

using Counts = WordCounts<WideCount>;

//! The word that has `count` - 1 words of the same weight before it.
std::vector<uint8_t> nth_word(const Counts& counts, int length, int weight, WideCount count)
{
    std::vector<uint8_t> word;
    for (int rest = length - 1; rest >= 0; --rest) {
        int ring = 0;
        while (counts(rest, weight - ring_weight(ring)).exact < count) {
            count -= counts(rest, weight - ring_weight(ring)).exact;
            ++ring;
        }
        word.push_back(static_cast<uint8_t>(ring));
        weight -= ring_weight(ring);
    }
    return word;
}

//! How often each ring stands in the words in use.
std::vector<double> ring_uses(const Counts& counts, const ShapingCode& code)
{
    const int length = code.length();
    std::vector<double> uses(code.rings());
    for (int ring = 0; ring < code.rings() && ring_weight(ring) <= code.top_weight(); ++ring) {
        const auto& entry = counts(length - 1, code.top_weight() - ring_weight(ring));
        uses[ring] = length * static_cast<double>(entry.lighter);
    }
    // The top-weight words in use fall into groups: each shares a prefix with the last of them,
    // then has a lower ring, then any ending of the right weight.
    const auto& last = code.last_top_word();
    int budget = code.top_weight();
    for (int i = 0; i < length; ++i) {
        const int rest = length - 1 - i;
        for (int lower = 0; lower < last[i]; ++lower) {
            const int left = budget - ring_weight(lower);
            const auto group = static_cast<double>(counts(rest, left).exact);
            for (int j = 0; j < i; ++j) {
                uses[last[j]] += group;
            }
            uses[lower] += group;
            for (int r = 0; rest > 0 && r < code.rings() && ring_weight(r) <= left; ++r) {
                uses[r] +=
                    rest * static_cast<double>(counts(rest - 1, left - ring_weight(r)).exact);
            }
        }
        uses[last[i]] += 1;
        budget -= ring_weight(last[i]);
    }
    return uses;
}

} // namespace

ShapingCode::ShapingCode(int length, int weight, int rings) : Matcher(length, rings)
{
    require_choice("the number of rings", rings, {2, 4, 8, 16});
    require_range("word_length", length, 1, max_length);
    require_range("word_weight", weight, 1, std::min(length * ring_weight(rings - 1), max_weight));

    const Counts counts(length, weight, rings);
    const auto up_to = [&](int w) -> WideCount {
        return counts(length, w).lighter + counts(length, w).exact;
    };
    d_size = up_to(weight).str();
    d_bits = static_cast<int>(msb(up_to(weight)));
    const WideCount used = WideCount(1) << d_bits;
    while (up_to(d_top_weight) < used) {
        ++d_top_weight;
    }
    const auto& top = counts(length, d_top_weight);
    const WideCount top_words = used - top.lighter;
    d_top_share = static_cast<double>(top_words) / static_cast<double>(top.exact);
    d_last_top_word = nth_word(counts, length, d_top_weight, top_words);

    d_ring_probabilities = ring_uses(counts, *this);
    for (double& share : d_ring_probabilities) {
        share /= length * static_cast<double>(used);
    }

    // No count exceeds the size of the code, which is below 2^(bits + 1).
    if (d_bits < 64) {
        d_index = std::make_shared<CountingIndex<uint64_t>>(*this, top_words);
    } else if (d_bits < 128) {
        d_index = std::make_shared<CountingIndex<__uint128_t>>(*this, top_words);
    } else {
        d_index = std::make_shared<CountingIndex<WideCount>>(*this, top_words);
    }
}

void ShapingCode::encode(const uint8_t* bits, uint8_t* word) const
{
    d_index->unrank(bits, word);
}

void ShapingCode::decode(const uint8_t* word, uint8_t* bits) const
{
    d_index->rank(word, bits);
}

bool ShapingCode::contains(const uint8_t* word) const
{
    int weight = 0;
    int i = 0;
    for (; d_rings == 2 && i + 8 <= d_length; i += 8) {
        weight += static_cast<int>(load_eight(word + i) * lowest_bits >> 56U);
    }
    for (; i < d_length; ++i) {
        weight += ring_weight(word[i]);
    }
    if (weight != d_top_weight) {
        return weight < d_top_weight;
    }
    return !std::lexicographical_compare(d_last_top_word.begin(), d_last_top_word.end(), word,
                                         word + d_length);
}

} // namespace gr::ringshape
