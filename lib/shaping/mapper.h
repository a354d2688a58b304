// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/reordering.h"
#include "shaping/soft_demap.h"

#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! Where a frame's coded bits and shaping words go.
struct Placement {
    int words = 0;
    int word_length = 0;
    //! The position of each ring choice, word after word.
    std::vector<int> shaped_positions;
    //! By position, then label bit: the coded bit that it carries.
    std::vector<int> label_sources;
    //! By coded bit: 1 where the scrambler inverts it.
    std::vector<uint8_t> inverted;
    //! Scales the axes that no word covers.
    float unshaped_gain = 1;
};

/*!
 * Coded bits to symbols, and the reordering between a frame and the demapper's columns.
 *
 * The columns hold the words side by side, as ring_extrinsics() wants them, then the positions
 * that no word covers.
 */
class Mapper
{
public:
    //! Data elements past the last position carry `filler`.
    Mapper(Alphabet alphabet, Placement placement, std::vector<std::complex<float>> filler);

    const Alphabet& alphabet() const { return d_alphabet; }
    const Placement& placement() const { return d_placement; }
    int columns() const { return static_cast<int>(d_column_positions.sources().size()); }

    //! The label of each position, scrambled.
    void to_labels(const uint8_t* codeword, uint16_t* labels) const;
    //! Only whole symbols on two rings read `rings`; an axis' label names its ring.
    void map(const uint8_t* codeword, const uint8_t* rings, std::complex<float>* symbols) const;

    //! These probabilities where words are, and equal ones elsewhere.
    Planes ring_priors(const std::vector<double>& probabilities) const;
    void observe(const std::complex<float>* symbols, const float* noise,
                 Observations& observed) const;
    void to_codeword(const Planes& by_label_bit, float* llr) const;
    void from_codeword(const float* llr, Planes& by_label_bit) const;
    //! The demapper's moments by data element, filler included.
    void to_symbols(const Planes& moments, std::complex<float>* mean, float* energy) const;

private:
    template <int Bits>
    void gather_labels(const uint8_t* codeword, uint16_t* labels) const;
    int symbols() const;
    int shaped_columns() const { return d_placement.word_length * padded(d_placement.words); }

    Alphabet d_alphabet;
    Placement d_placement;
    std::vector<std::complex<float>> d_filler;
    std::vector<std::complex<float>> d_points;
    Reordering d_column_positions; //!< padding repeats position 0
    std::vector<int> d_position_columns;
    Reordering d_bit_slots; //!< by coded bit: label bit * columns + column
    std::vector<float> d_position_gains;
    std::vector<uint16_t> d_label_masks; //!< by position: the label bits that are inverted
};

} // namespace gr::ringshape
