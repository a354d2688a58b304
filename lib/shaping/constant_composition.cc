// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/constant_composition.h"

#include "require.h"

#include <boost/multiprecision/cpp_int.hpp>

#include <array>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

using Whole = boost::multiprecision::cpp_int;
using Counts = std::array<uint64_t, ConstantComposition::max_rings>;

/*!
 * The words that share a prefix are an interval of all words. A further symbol of ring r keeps the
 * share (rings r left) / (symbols left) of it. Long division is slow, so the shares of a run of
 * symbols are first joined in machine words, over the product of their denominators.
 */
struct Run {
    static constexpr int symbols = 5; //!< max_length^5 fits 64 bits

    explicit Run(int left) : length(std::min(symbols, left))
    {
        for (int i = 0; i < length; ++i) {
            denominator *= left - i;
        }
    }

    //! Shrinks `size` words to the run's interval, and gives the number of words before that.
    void narrow(Whole& size, Whole& before) const
    {
        thread_local Whole quotient;
        thread_local Whole remainder;
        thread_local Whole divisor;
        divisor = denominator;
        divide_qr(size, divisor, quotient, remainder);
        const __uint128_t rest = static_cast<uint64_t>(remainder);
        before = quotient * start;
        before += static_cast<uint64_t>(rest * start / denominator);
        size = quotient * width;
        size += static_cast<uint64_t>(rest * width / denominator);
    }

    //! index / size, rounded down to a multiple of 1 / denominator. The leading bits mostly tell.
    uint64_t place_of(const Whole& index, const Whole& size) const
    {
        const unsigned dropped = std::max<unsigned>(msb(size), 63) - 63;
        const __uint128_t above = static_cast<uint64_t>(Whole(index >> dropped));
        const __uint128_t below = static_cast<uint64_t>(Whole(size >> dropped));
        const auto least = static_cast<uint64_t>(above * denominator / (below + 1));
        return least == (above + 1) * denominator / below
                   ? least
                   : static_cast<uint64_t>(Whole(index * denominator / size));
    }

    int length;
    uint64_t denominator = 1;
    uint64_t start = 0;
    uint64_t width = 1;
};

Counts counts_of(const std::vector<int>& composition)
{
    Counts counts{};
    std::copy(composition.begin(), composition.end(), counts.begin());
    return counts;
}

//! The place of a word among all `size` of its composition. A ring of which none is left counts
//! as the first of which one is.
Whole rank(const uint8_t* word, int length, Counts counts, Whole size)
{
    Whole index = 0;
    Whole before;
    for (int left = length; left > 0;) {
        Run run(left);
        for (int i = 0; i < run.length; ++i, --left) {
            size_t ring = *word++ % counts.size();
            for (size_t other = 0; counts[ring] == 0; ++other) {
                ring = other;
            }
            const uint64_t lower =
                std::accumulate(counts.begin(), counts.begin() + ring, uint64_t{0});
            run.start = run.start * left + run.width * lower;
            run.width *= counts[ring]--;
        }
        run.narrow(size, before);
        index += before;
    }
    return index;
}

} // namespace

struct ConstantComposition::Size {
    Whole words = 1;
};

ConstantComposition::ConstantComposition(const std::vector<int>& composition)
    : Matcher(0, static_cast<int>(composition.size())), d_composition(composition)
{
    require_range("the number of rings", d_rings, 2, max_rings);
    require_range("word_length", std::accumulate(composition.begin(), composition.end(), 0.0), 2,
                  max_length);
    auto size = std::make_shared<Size>();
    for (const int count : composition) {
        require_range("a ring's count", count, 0, max_length);
        for (int i = 1; i <= count; ++i) {
            size->words = size->words * ++d_length / i;
        }
    }
    d_bits = static_cast<int>(msb(size->words));
    if (d_bits == 0) {
        refuse("all ", d_length, " symbols are on one ring; allowed: two rings at least");
    }
    d_size = std::move(size);
    for (const int count : composition) {
        d_ring_probabilities.push_back(1.0 * count / d_length);
    }
}

void ConstantComposition::encode(const uint8_t* bits, uint8_t* word) const
{
    Whole index = 0;
    for (int i = 0; i < d_bits; ++i) {
        if ((bits[i] & 1U) != 0) {
            bit_set(index, d_bits - 1 - i);
        }
    }
    Counts counts = counts_of(d_composition);
    Whole size = d_size->words;
    Whole before;
    for (int left = d_length; left > 0;) {
        Run run(left);
        const uint64_t target = run.place_of(index, size);
        uint64_t later = run.denominator;
        for (int i = 0; i < run.length; ++i, --left) {
            later /= left;
            const uint64_t unit = run.width * later;
            uint8_t ring = 0;
            for (; run.start + unit * counts[ring] <= target; ++ring) {
                run.start += unit * counts[ring];
            }
            run.width *= counts[ring]--;
            *word++ = ring;
        }
        run.narrow(size, before);
        index -= before;
    }
}

void ConstantComposition::decode(const uint8_t* word, uint8_t* bits) const
{
    const Whole index = rank(word, d_length, counts_of(d_composition), d_size->words);
    for (int i = 0; i < d_bits; ++i) {
        bits[i] = bit_test(index, d_bits - 1 - i) ? 1 : 0;
    }
}

bool ConstantComposition::contains(const uint8_t* word) const
{
    for (int ring = 0; ring < d_rings; ++ring) {
        if (std::count(word, word + d_length, ring) != d_composition[ring]) {
            return false;
        }
    }
    return rank(word, d_length, counts_of(d_composition), d_size->words) >> d_bits == 0;
}

std::vector<int> maxwell_boltzmann(const std::vector<double>& energies, int length, int bits)
{
    require_range("word_length", length, 2, ConstantComposition::max_length);
    std::vector<int> counts(energies.size());
    counts.at(0) = length;
    // Each step moves one symbol a ring outwards, where that buys the most words for the energy.
    // So ln(count) falls equally fast with energy between all neighbours, which defines the law.
    for (Whole words = 1; words >> bits == 0;) {
        size_t best = 0;
        double best_gain = 0;
        for (size_t ring = 1; ring < counts.size(); ++ring) {
            const double gain = std::log(std::max(counts[ring - 1], 1) / (counts[ring] + 1.0)) /
                                (energies[ring] - energies[ring - 1]);
            // A tie goes to the inner ring, however the logarithm is rounded.
            if (gain > best_gain * (1 + 1e-9)) {
                best = ring;
                best_gain = gain;
            }
        }
        if (best == 0) {
            break;
        }
        words = words * counts[best - 1]-- / ++counts[best];
    }
    return counts;
}

} // namespace gr::ringshape
