// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/modulations/ring_modulation.h"

#include "link/settings_table.h"
#include "require.h"
#include "shaping/weight_trellis.h"

#include <algorithm>

namespace gr::ringshape
{

std::shared_ptr<const ShapingCode> add_words(const LinkSettings& settings, double share,
                                             FrameLayout& layout)
{
    require_setting(settings, "word_weight");
    auto matcher = std::make_shared<const ShapingCode>(settings.word_length, settings.word_weight,
                                                       layout.alphabet.rings);
    const int room = whole_part(layout.positions * share);
    if (matcher->length() > room) {
        refuse("word_length is ", matcher->length(), "; allowed: at most the ", room,
               " positions that shaped_share leaves");
    }
    layout.words = room / matcher->length();
    layout.word_length = matcher->length();
    layout.shaping_bits = layout.words * matcher->bits();
    layout.ring_probabilities = matcher->ring_probabilities();
    return matcher;
}

void RingModulation::encode_shaping(const uint8_t* shaping, uint8_t* rings) const
{
    thread_local std::vector<uint8_t> memory;
    uint8_t* bits = scratch(memory, d_sizes.shaping_bits);
    std::transform(d_shaping_scrambling.begin(), d_shaping_scrambling.end(), shaping, bits,
                   std::bit_xor<>());
    for (ptrdiff_t word = 0; word * d_matcher->length() < d_sizes.ring_choices; ++word) {
        d_matcher->encode(bits + word * d_matcher->bits(), rings + word * d_matcher->length());
    }
}

void RingModulation::dematch(const uint8_t* rings, uint8_t* shaping) const
{
    for (ptrdiff_t word = 0; word * d_matcher->length() < d_sizes.ring_choices; ++word) {
        d_matcher->decode(rings + word * d_matcher->length(), shaping + word * d_matcher->bits());
    }
    std::transform(d_shaping_scrambling.begin(), d_shaping_scrambling.end(), shaping, shaping,
                   std::bit_xor<>());
}

const Planes* RingModulation::trellis_priors(const ShapingCode& code, SoftBuffer& buffer) const
{
    if (!d_uses_trellis) {
        return &d_mean_ring_priors;
    }
    if (!buffer.has_ring_prior) {
        buffer.ring_prior = d_mean_ring_priors;
        buffer.has_ring_prior = true;
    }
    SoftPlanes soft{&buffer.bit_prior};
    soft.columns = d_mapper.shaped_columns();
    soft.ring_likelihood = &buffer.ring_likelihood;
    demap_exact(d_mapper.alphabet(), buffer.observed, soft);
    ring_extrinsics(code, d_layout.words, buffer.ring_likelihood, buffer.ring_prior);
    return &buffer.ring_prior;
}

} // namespace gr::ringshape
