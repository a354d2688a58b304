// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shaping/mapper_kernels.h"
#include "shaping/reordering.h"

#include <cstdint>
#include <optional>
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
    //! By ring, its probability where words are.
    std::vector<double> ring_probabilities;
    //! Scales the axes that no word covers.
    float unshaped_gain = 1;
};

/*!
 * Coded bits to symbols and back. For passes with feedback, also the reordering between a frame and
 * the demapper's columns.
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

    int shaped_columns() const { return d_placement.word_length * padded(d_placement.words); }

    //! The label of each position, scrambled.
    void to_labels(const uint8_t* codeword, uint16_t* labels) const;
    //! Only whole symbols on two rings read `rings`; an axis' label names its ring.
    void map(const uint8_t* codeword, const uint8_t* rings, std::complex<float>* symbols) const;

    //! LLRs by coded bit, with the rings' mean probabilities as the only priors.
    void demap(const std::complex<float>* symbols, const float* noise, bool max_log,
               float* llr) const;

    //! By column: the rings' mean probabilities where words are, and equal ones elsewhere.
    Planes ring_priors() const;
    void observe(const std::complex<float>* symbols, const float* noise,
                 Observations& observed) const;
    void to_codeword(const Planes& by_label_bit, float* llr) const;
    void from_codeword(const float* llr, Planes& by_label_bit) const;
    //! The demapper's moments by data element, filler included.
    void to_symbols(const Planes& moments, std::complex<float>* mean, float* energy) const;

private:
    template <int Bits>
    void gather_labels(const uint8_t* codeword, uint16_t* labels) const;
    void list_columns();
    void list_label_bits();
    void observe_positions(const std::complex<float>* symbols, const float* noise, int first,
                           int count, Observations& observed) const;
    int positions() const { return static_cast<int>(d_is_shaped.size()); }
    int symbols() const { return positions() / d_alphabet.positions_per_symbol(); }
    int coded_bits() const { return static_cast<int>(d_inverted.size()); }

    Alphabet d_alphabet;
    Placement d_placement;
    std::vector<std::complex<float>> d_filler;
    std::vector<std::complex<float>> d_points;
    std::vector<float> d_amplitudes; //!< by label: on an unshaped axis, then on a shaped one
    std::vector<float> d_ring_priors;
    std::vector<float> d_ring_log_priors;

    std::vector<uint8_t> d_is_shaped;    //!< by position
    std::vector<uint16_t> d_label_masks; //!< by position: the label bits that are inverted
    std::vector<uint8_t> d_inverted;     //!< the same, by label bit and then position
    std::optional<SymbolOrder> d_order;  //!< if the coded bits are in it
    Reordering d_bit_places;             //!< else by coded bit: label bit * positions + position

    Reordering d_column_positions; //!< padding repeats position 0
    std::vector<int> d_position_columns;
    Reordering d_bit_slots; //!< by coded bit: label bit * columns + column
};

} // namespace gr::ringshape
