// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/modulations/amplitude_shaping.h"

#include "link/modulations/amplitude_placement.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

FrameLayout with_amplitude_labels(FrameLayout layout)
{
    const int rings = layout.alphabet.rings;
    // On one lattice the unshaped axes would take most of the power, which costs 0.3 dB.
    layout.unshaped_gain = std::sqrt(layout.alphabet.energy(layout.ring_probabilities) /
                                     layout.alphabet.energy(std::vector(rings, 1.0 / rings)));
    layout.ring_label_bits = layout.alphabet.label_bits - 1;
    layout.place = place_amplitudes;
    return layout;
}

} // namespace

Alphabet amplitude_axis(const LinkSettings& settings)
{
    if (!settings.points.empty()) {
        return common_axis(points_of(settings));
    }
    require_choice(("qam of " + settings.rings + " rings").c_str(), settings.qam,
                   {16, 64, 256, 1024});
    return points_of(settings);
}

AmplitudeShaping::AmplitudeShaping(const LinkSettings& settings, const Slot& slot,
                                   const FrameLayout& layout,
                                   std::shared_ptr<const Matcher> matcher)
    : RingModulation(settings, slot, with_amplitude_labels(layout), std::move(matcher)),
      d_ring_labels(layout.alphabet.rings)
{
    for (int label = 0; label < layout.alphabet.rings; ++label) {
        d_label_rings.push_back(layout.alphabet.points[label].ring);
        d_ring_labels[d_label_rings.back()] = label;
    }
    const Placement& placement = d_mapper.placement();
    const int bits = layout.alphabet.label_bits;
    std::vector<bool> is_ring_place(d_sizes.message_bits);
    for (const int position : placement.shaped_positions) {
        for (int b = 1; b < bits; ++b) {
            const int coded_bit = placement.label_sources[position * bits + b];
            d_ring_places.push_back(d_code.sources()[coded_bit]);
            is_ring_place[d_ring_places.back()] = true;
        }
    }
    std::vector<int> plain_places;
    for (int place = 0; place < d_sizes.message_bits; ++place) {
        if (!is_ring_place[place]) {
            plain_places.push_back(place);
        }
    }
    d_plain_places = Reordering(std::move(plain_places));
}

void AmplitudeShaping::encode_ldpc(const uint8_t* plain, const uint8_t* rings,
                                   uint8_t* codeword) const
{
    thread_local std::vector<uint8_t> memory;
    uint8_t* message = scratch(memory, d_sizes.message_bits);
    d_plain_places.scatter(plain, message);
    const int choices = d_sizes.ring_choices;
    const int bits = d_layout.ring_label_bits;
    const int* places = d_ring_places.data();
    const uint8_t* labels = d_ring_labels.data();
    const unsigned last_ring = d_ring_labels.size() - 1;
    for (int b = 0; b < bits; ++b) {
        for (int i = 0; i < choices; ++i) {
            message[places[i * bits + b]] = (labels[rings[i] & last_ring] >> (bits - 1 - b)) & 1;
        }
    }
    d_code.encode(message, codeword);
}

bool AmplitudeShaping::decode_shaping(const Sample* /*symbols*/, const float* /*noise*/,
                                      const uint8_t* message, uint8_t* shaping) const
{
    const int choices = d_sizes.ring_choices;
    const int bits = d_layout.ring_label_bits;
    thread_local std::vector<uint8_t> memory;
    uint8_t* rings = scratch(memory, choices);
    const int* place = d_ring_places.data();
    const uint8_t* label_rings = d_label_rings.data();
    for (int b = 0; b < bits; ++b) {
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < choices; ++i) {
            const unsigned label = (b > 0 ? 2 * rings[i] : 0) + (message[place[i * bits + b]] & 1U);
            rings[i] = b + 1 < bits ? label : label_rings[label];
        }
    }
    dematch(rings, shaping);
    return true;
}

void AmplitudeShaping::join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const
{
    d_plain_places.gather(message, payload);
    std::copy_n(shaping, d_sizes.shaping_bits, payload + d_sizes.plain_bits);
}

} // namespace gr::ringshape
