// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/coded_modulation.h"
#include "shaping/shaping_code.h"

namespace gr::ringshape
{

//! Coded modulation in which a matcher chooses the rings.
class RingModulation : public CodedModulation
{
public:
    void encode_shaping(const uint8_t* shaping, uint8_t* rings) const override;

protected:
    RingModulation(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout,
                   std::shared_ptr<const Matcher> matcher)
        : CodedModulation(settings, slot, layout), d_matcher(std::move(matcher)),
          d_uses_trellis(settings.trellis_feedback)
    {
    }

    const Planes* ring_priors(SoftBuffer& /*buffer*/) const override { return &d_mean_ring_priors; }
    //! Sharper ones, from the other positions of each word.
    const Planes* trellis_priors(const ShapingCode& code, SoftBuffer& buffer) const;
    //! The payload bits that chose these rings.
    void dematch(const uint8_t* rings, uint8_t* shaping) const;

private:
    std::shared_ptr<const Matcher> d_matcher;
    bool d_uses_trellis;
};

//! Covers `share` of the layout's positions with the words that the settings name.
std::shared_ptr<const ShapingCode> add_words(const LinkSettings& settings, double share,
                                             FrameLayout& layout);

} // namespace gr::ringshape
