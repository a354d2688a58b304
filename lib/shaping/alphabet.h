// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::ringshape
{

//! What one position can carry. A position is a whole symbol for the paper's rings, and one axis of
//! a symbol for QAM and coded rings, whose axes are mapped and demapped apart.
struct Alphabet {
    static constexpr int max_label_bits = 10;
    static constexpr int max_axis_bits = 5;
    static constexpr int max_paired_bits = 6; //!< of a label that stands on two rings

    struct Point {
        std::complex<double> value;
        int label; //!< first bit most significant
        int ring;
    };

    bool per_axis = false;
    int label_bits = 0;
    int rings = 1;
    //! Per axis, a point's index is its label; otherwise ring * 2^label_bits + label.
    std::vector<Point> points;
    //! If whole symbols are a product of two axes: the bits of a label that choose the real part.
    unsigned real_bits = 0;

    int positions_per_symbol() const { return per_axis ? 2 : 1; }
    //! The mean energy of a position whose rings have these probabilities.
    double energy(const std::vector<double>& ring_probabilities) const;
};

//! One axis of TS 38.211 section 5.1 QAM on the odd integers. Amplitude 2r + 1 is ring r.
Alphabet qam_axis(int qam);

//! A user's table of equally likely points, in the order of their labels.
Alphabet table_alphabet(const std::vector<std::complex<double>>& points);

//! The axis of a table that is QAM but for its amplitudes. The smallest amplitude is ring 0.
Alphabet common_axis(const Alphabet& table);

//! The symbol that two axes of `bits` label bits make. Its ring is the larger of theirs.
Alphabet::Point join_axes(const Alphabet::Point& real, const Alphabet::Point& imaginary, int bits);

//! The paper's two rings around the QAM of this axis, on the odd integers.
Alphabet pinwheel_rings(const Alphabet& axis);
Alphabet rectangle_rings(const Alphabet& axis);

//! Two rings from a user's points, each in the order of the labels.
Alphabet paired_rings(const std::vector<std::complex<double>>& inner,
                      const std::vector<std::complex<double>>& outer);

} // namespace gr::ringshape
