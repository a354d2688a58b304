// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include "fec/transport_code.h"
#include "shaping/mapper.h"

namespace gr::ringshape
{

//! What one transmission of a frame has room for.
struct Slot {
    int data_elements;
    bool with_second_version = false; //!< as many elements again follow, with more of the codeword
};

//! What a kind of coded modulation decides. Lengths, code and mapper follow from it.
struct FrameLayout {
    //! Every position of the slot, with all points equally likely. `points` may have any scale.
    FrameLayout(Alphabet points, const Slot& slot);

    Alphabet alphabet;
    int positions;
    int words = 0; //!< of the shaping code
    int word_length = 0;
    int shaping_bits = 0; //!< of all words together
    //! The bits of a shaped position's label that are part of the LDPC message.
    int ring_label_bits = 0;
    std::vector<double> ring_probabilities; //!< of a shaped position
    double unshaped_gain = 1;               //!< scales the positions that no word covers
    //! Fills in where words and coded bits go. Unset: in order, behind the standard's interleaver.
    void (*place)(const FrameLayout&, const TransportCode&, Placement&) = nullptr;
};

//! The alphabet at the scale at which it is sent.
Alphabet scaled_alphabet(const LinkSettings& settings, const FrameLayout& layout);
//! A frame's payload bits, unless they follow from a code rate.
std::optional<int> payload_asked(const LinkSettings& settings);
//! The lengths from payload to data elements.
FrameSizes frame_sizes(const LinkSettings& settings, const FrameLayout& layout, const Slot& slot);

//! Rounds down, but not where a decimal such as 0.29 is stored a little too small.
int whole_part(double value);

} // namespace gr::ringshape
