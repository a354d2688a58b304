// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/word_decisions.h"

#include "shaping/ring_decoders.h"

#include <algorithm>
#include <array>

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

bool rings_from_labels(const LinkParts& parts, const Sample* symbols, const float* noise,
                       const uint8_t* codeword, uint8_t* rings)
{
    const ShapingCode& code = parts.scheme.shaping.value();
    const int choices = parts.scheme.sizes.ring_choices;
    thread_local std::vector<float> memory;
    float* gain = scratch(memory, choices);

    // |y - inner|^2 - |y - outer|^2 is linear in y.
    struct Line {
        Sample slope;
        float offset;
    };
    std::array<Line, 1U << Alphabet::max_label_bits> lines{};
    const auto& points = parts.scheme.alphabet.points;
    for (size_t label = 0; label < points.size() / 2; ++label) {
        const auto inner = points[label].value;
        const auto outer = points[points.size() / 2 + label].value;
        lines[label] = {Sample(2.0 * (outer - inner)),
                        static_cast<float>(energy_of(inner) - energy_of(outer))};
    }
    uint8_t* labels = rings;
    parts.mapper.to_labels(codeword, labels);
    for (int i = 0; i < choices; ++i) {
        const Line& line = lines[labels[i]];
        gain[i] = symbols[i].real() * line.slope.real() + symbols[i].imag() * line.slope.imag() +
                  line.offset;
    }
    for (int i = 0; i < choices; ++i) {
        gain[i] /= std::max(noise[i], 1e-12F);
    }
    for (int first = 0; first < choices; first += code.length()) {
        likeliest_word(code, gain + first, rings + first);
    }
    // A log-likelihood ratio past which a decision counts as sure.
    constexpr float sure = 15;
    int doubts = 0;
    for (int i = 0; i < choices; ++i) {
        doubts += gain[i] * static_cast<float>(2 * rings[i] - 1) < sure ? 1 : 0;
    }
    return doubts == 0;
}

void shaping_from_rings(const LinkParts& parts, const uint8_t* rings, uint8_t* shaping)
{
    const ShapingCode& code = parts.scheme.shaping.value();
    for (ptrdiff_t word = 0; word < parts.scheme.words; ++word) {
        code.decode(rings + word * code.length(), shaping + word * code.bits());
    }
    const std::vector<uint8_t>& mask = parts.placement.shaping_mask;
    std::transform(mask.begin(), mask.end(), shaping, shaping, std::bit_xor<>());
}

} // namespace gr::ringshape
