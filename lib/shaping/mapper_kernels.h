// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/soft_demap.h"

#include <cstdint>

namespace gr::ringshape
{

//! Negates the LLRs of the bits that are 1 in `inverted`. `out` may be `llr`.
void flip_signs(const float* llr, const uint8_t* inverted, int count, float* out);
//! out[i] = is_set[i] ? set : clear.
void choose_values(const uint8_t* is_set, int count, float set, float clear, float* out);
//! out[i] = table[indices[i]].
void look_up(const std::vector<float>& table, const uint16_t* indices, int count, float* out);

//! Each symbol as one position.
void observe_symbols(const std::complex<float>* symbols, const float* noise, int count,
                     Observations& observed);
//! Each symbol as two positions. `gain` is taken off those that are not shaped.
void observe_axes(const std::complex<float>* symbols, const float* noise, const uint8_t* is_shaped,
                  float gain, int count, Observations& observed);

//! By label, |y - inner|^2 - |y - outer|^2, which is linear in y.
struct RingBoundaries {
    std::vector<float> by_real;
    std::vector<float> by_imaginary;
    std::vector<float> offset;

    //! Each symbol's LLR for the outer ring, given its label, and the likelier ring.
    void decide(const std::complex<float>* symbols, const float* noise, const uint16_t* labels,
                int count, float* outer_llr, uint8_t* rings) const;
};

//! Whether every LLR favours its ring by at least `least`.
bool are_sure(const float* outer_llr, const uint8_t* rings, int count, float least);

//! The order of TS 38.211 section 5.1: symbol after symbol, with its axes' bits in turn.
struct SymbolOrder {
    static constexpr int most_bits = 4;
    int bits; //!< of a position
    int axes; //!< positions in a symbol

    int coded_bit(int position, int label_bit) const
    {
        return (position / axes * bits + label_bit) * axes + position % axes;
    }

    // These two serve up to most_bits.
    void weave(const Planes& by_label_bit, int positions, float* llr) const;
    void to_labels(const uint8_t* codeword, int positions, uint16_t* labels) const;
};

} // namespace gr::ringshape
