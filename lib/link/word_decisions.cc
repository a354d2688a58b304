// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/word_decisions.h"

#include "shaping/ring_decoders.h"

#include <algorithm>
#include <limits>

namespace gr::ringshape
{

void rings_from_message(const LinkParts& parts, const uint8_t* message, uint8_t* rings)
{
    const int choices = parts.scheme.sizes.ring_choices;
    const int bits = parts.scheme.ring_label_bits();
    const int* place = parts.placement.ring_places.data();
    const uint8_t* label_rings = parts.label_rings.data();
    for (int i = 0; i < choices; ++i) {
        unsigned label = message[*place++] & 1U;
        for (int b = 1; b < bits; ++b) {
            label = 2 * label + (message[*place++] & 1U);
        }
        rings[i] = label_rings[label];
    }
}

void rings_from_nearest_points(const LinkParts& parts, const Sample* symbols, const float* noise,
                               uint8_t* rings)
{
    const Scheme& scheme = parts.scheme;
    const ShapingCode& code = scheme.shaping.value();
    thread_local Observations seen;
    thread_local Planes distance;
    parts.mapper.observe(symbols, noise, seen);
    ring_distances(scheme.alphabet, seen, distance);
    for (int word = 0; word < scheme.words; ++word, rings += code.length()) {
        nearest_word(code, distance[0] + word, distance[1] + word, padded(scheme.words), rings);
    }
}

float rings_from_labels(const LinkParts& parts, const Sample* symbols, const float* noise,
                        const uint8_t* codeword, uint8_t* rings)
{
    const ShapingCode& code = parts.scheme.shaping.value();
    const FrameSizes& sizes = parts.scheme.sizes;
    const int choices = sizes.ring_choices;
    thread_local std::vector<Sample> point_memory;
    thread_local std::vector<float> gain_memory;
    Sample* inner = scratch(point_memory, 2 * static_cast<size_t>(sizes.data_elements));
    Sample* outer = inner + sizes.data_elements;
    float* gain = scratch(gain_memory, choices);

    std::fill_n(rings, choices, 0);
    parts.mapper.map(codeword, rings, inner);
    std::fill_n(rings, choices, 1);
    parts.mapper.map(codeword, rings, outer);
    for (int i = 0; i < choices; ++i) {
        gain[i] = (energy_of(symbols[i] - inner[i]) - energy_of(symbols[i] - outer[i])) /
                  std::max(noise[i], 1e-12F);
    }
    for (int first = 0; first < choices; first += code.length()) {
        likeliest_word(code, gain + first, rings + first);
    }
    float margin = std::numeric_limits<float>::infinity();
    for (int i = 0; i < choices; ++i) {
        margin = std::min(margin, gain[i] * static_cast<float>(2 * rings[i] - 1));
    }
    return margin;
}

} // namespace gr::ringshape
