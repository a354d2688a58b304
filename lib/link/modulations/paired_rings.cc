// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's scheme: the LDPC code picks each symbol's label, and the shaping code its ring.
#include "link/modulations/ring_modulation.h"
#include "require.h"
#include "shaping/ring_decoders.h"

namespace gr::ringshape
{
namespace
{

class PairedRings : public RingModulation
{
public:
    PairedRings(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout,
                const std::shared_ptr<const ShapingCode>& words)
        : RingModulation(settings, slot, layout, words), d_words(*words)
    {
        const auto& points = d_mapper.alphabet().points;
        for (size_t label = 0; label < points.size() / 2; ++label) {
            const auto inner = points[label].value;
            const auto outer = points[points.size() / 2 + label].value;
            const Sample slope(2.0 * (outer - inner));
            d_boundaries.by_real.push_back(slope.real());
            d_boundaries.by_imaginary.push_back(slope.imag());
            d_boundaries.offset.push_back(static_cast<float>(energy_of(inner) - energy_of(outer)));
        }
    }

    //! The paper's decoder, equations (13) to (16).
    void slice_shaping(const Sample* symbols, const float* noise, const uint8_t* /*message*/,
                       uint8_t* shaping) const override
    {
        thread_local Observations observed;
        thread_local Planes distance;
        thread_local std::vector<uint8_t> memory;
        uint8_t* rings = scratch(memory, d_sizes.ring_choices);
        d_mapper.observe(symbols, noise, observed);
        ring_distances(d_mapper.alphabet(), observed, distance);
        for (ptrdiff_t word = 0; word < d_layout.words; ++word) {
            nearest_word(d_words, distance[0] + word, distance[1] + word, padded(d_layout.words),
                         rings + word * d_words.length());
        }
        dematch(rings, shaping);
    }

    bool decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                        uint8_t* shaping) const override
    {
        const int choices = d_sizes.ring_choices;
        thread_local std::vector<uint8_t> bit_memory;
        thread_local std::vector<float> llr_memory;
        thread_local std::vector<uint16_t> label_memory;
        uint8_t* rings = scratch(bit_memory, choices + d_sizes.coded_bits);
        float* outer_llr = scratch(llr_memory, choices);
        uint16_t* labels = scratch(label_memory, choices);
        d_code.encode(message, rings + choices);
        d_mapper.to_labels(rings + choices, labels);
        d_boundaries.decide(symbols, noise, labels, choices, outer_llr, rings);
        for (int first = 0; first < choices; first += d_words.length()) {
            if (!d_words.contains(rings + first)) {
                likeliest_word(d_words, outer_llr + first, rings + first);
            }
        }
        dematch(rings, shaping);
        // At this LLR one decision in three million is wrong.
        constexpr float sure = 15;
        return are_sure(outer_llr, rings, choices, sure);
    }

private:
    const Planes* ring_priors(SoftBuffer& buffer) const override
    {
        return trellis_priors(d_words, buffer);
    }

    const ShapingCode& d_words;
    RingBoundaries d_boundaries;
};

void require_no_table(const LinkSettings& settings)
{
    if (!settings.points.empty()) {
        refuse("rings is ", settings.rings,
               "; allowed with points: none, coded, ccdm. The paper's "
               "scheme takes your own points as inner_points and outer_points of custom rings");
    }
}

Alphabet qam_of(const LinkSettings& settings)
{
    require_no_table(settings);
    return points_of(settings);
}

std::unique_ptr<const CodedModulation> on_rings(Alphabet alphabet, const LinkSettings& settings,
                                                const Slot& slot)
{
    FrameLayout layout(std::move(alphabet), slot);
    const auto matcher = add_words(settings, 1, layout);
    layout.positions = layout.words * layout.word_length;
    return std::make_unique<PairedRings>(settings, slot, layout, matcher);
}

using Rings = Kind<CodedModulation>;
const Rings pinwheel("pinwheel", "the paper's rings on 4-QAM or 16-QAM", [](auto& s, auto& slot) {
    return on_rings(pinwheel_rings(qam_of(s)), s, slot);
});
const Rings rectangle("rectangle", "the paper's other rings on 4-QAM", [](auto& s, auto& slot) {
    return on_rings(rectangle_rings(qam_of(s)), s, slot);
});
const Rings custom("custom", "the paper's scheme on your own points", [](auto& s, auto& slot) {
    require_no_table(s);
    return on_rings(paired_rings(s.inner_points, s.outer_points), s, slot);
});

} // namespace
} // namespace gr::ringshape
