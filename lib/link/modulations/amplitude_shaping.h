// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/modulations/ring_modulation.h"

namespace gr::ringshape
{

//! Probabilistic amplitude shaping: a matcher's amplitudes are systematic bits of the LDPC code.
class AmplitudeShaping : public RingModulation
{
public:
    //! `layout` has its words, on the axis that amplitude_axis() gave.
    AmplitudeShaping(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout,
                     std::shared_ptr<const Matcher> matcher);

    void encode_ldpc(const uint8_t* plain, const uint8_t* rings, uint8_t* codeword) const override;
    bool decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                        uint8_t* shaping) const override;
    void join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const override;

private:
    //! The place in the LDPC message of each plain bit, and of each ring label's bits.
    Reordering d_plain_places;
    std::vector<int> d_ring_places;
    //! The label of each ring's positive point, and each such label's ring.
    std::vector<uint8_t> d_ring_labels;
    std::vector<uint8_t> d_label_rings;
};

//! One axis of the QAM or of the table that the settings name.
Alphabet amplitude_axis(const LinkSettings& settings);

} // namespace gr::ringshape
