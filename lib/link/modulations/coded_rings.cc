// SPDX-License-Identifier: GPL-3.0-or-later
// Amplitude shaping with the enumerative matcher, whose trellis the receiver decodes too.
#include "link/modulations/amplitude_shaping.h"

namespace gr::ringshape
{
namespace
{

class CodedRings : public AmplitudeShaping
{
public:
    CodedRings(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout,
               const std::shared_ptr<const ShapingCode>& words)
        : AmplitudeShaping(settings, slot, layout, words), d_words(*words)
    {
    }

private:
    const Planes* ring_priors(SoftBuffer& buffer) const override
    {
        return trellis_priors(d_words, buffer);
    }

    const ShapingCode& d_words;
};

std::unique_ptr<const CodedModulation> make_coded_rings(const LinkSettings& settings,
                                                        const Slot& slot)
{
    FrameLayout layout(amplitude_axis(settings), slot);
    const auto words = add_words(settings, settings.shaped_share, layout);
    return std::make_unique<CodedRings>(settings, slot, layout, words);
}

const Kind<CodedModulation> coded("coded", "amplitude shaping with an enumerative matcher",
                                  make_coded_rings);

} // namespace
} // namespace gr::ringshape
