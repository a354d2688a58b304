// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/matcher.h"

#include <memory>
#include <string>

namespace gr::ringshape
{

//! What ring r costs: its amplitude 2r + 1 has the energy 1 + 8 * ring_weight(r).
constexpr int ring_weight(int ring)
{
    return ring * (ring + 1) / 2;
}

class WordIndex;

/*!
 * Words of ring numbers with a bounded total weight. With two rings this is the paper's sparse
 * code; with more, the Calderbank-Ozarow construction, indexed as in enumerative sphere shaping.
 *
 * The code uses 2^bits words: all that are lighter than top_weight(), and the numerically first of
 * that weight. They are indexed in numeric order, first symbol and first bit most significant.
 */
class ShapingCode : public Matcher
{
public:
    static constexpr int max_length = 128;
    static constexpr int max_weight = 2048;

    ShapingCode(int length, int weight, int rings = 2);

    //! How many words keep the weight bound, in decimal: it can exceed any built-in type.
    const std::string& size() const { return d_size; }
    int top_weight() const { return d_top_weight; }
    //! The share of the words of top_weight() that are in use.
    double top_share() const { return d_top_share; }
    //! The last word of top_weight() that is in use.
    const std::vector<uint8_t>& last_top_word() const { return d_last_top_word; }

    void encode(const uint8_t* bits, uint8_t* word) const override;
    void decode(const uint8_t* word, uint8_t* bits) const override;
    bool contains(const uint8_t* word) const override;

private:
    int d_top_weight = 0;
    double d_top_share = 1;
    std::string d_size;
    std::vector<uint8_t> d_last_top_word;
    std::shared_ptr<const WordIndex> d_index;
};

} // namespace gr::ringshape
