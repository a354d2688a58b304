// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_layout.h"

#include "fec/crc.h"
#include "link/settings_table.h"
#include "require.h"

#include <cmath>

namespace gr::ringshape
{

int whole_part(double value)
{
    return static_cast<int>(std::floor(value + 1e-6));
}

FrameLayout::FrameLayout(Alphabet points, const Slot& slot)
    : alphabet(std::move(points)), positions(slot.data_elements * alphabet.positions_per_symbol()),
      ring_probabilities(alphabet.rings, 1.0 / alphabet.rings)
{
    require_demappable(alphabet);
}

Alphabet scaled_alphabet(const LinkSettings& settings, const FrameLayout& layout)
{
    std::vector<double> charged = layout.ring_probabilities;
    if (settings.power == "inner" && layout.words > 0) {
        charged.assign(charged.size(), 0);
        charged[0] = 1;
    }
    Alphabet alphabet = layout.alphabet;
    const double energy = alphabet.energy(charged);
    for (Alphabet::Point& point : alphabet.points) {
        point.value /= std::sqrt(energy * alphabet.positions_per_symbol());
    }
    return alphabet;
}

std::optional<int> payload_asked(const LinkSettings& settings)
{
    constexpr int paper_elements_per_block = 144;
    if (settings.payload_bits || !settings.payload_rate) {
        require_setting(settings, "payload_bits");
        return settings.payload_bits;
    }
    require_setting(settings, "payload_rate");
    return whole_part(*settings.payload_rate * paper_elements_per_block * settings.resource_blocks);
}

FrameSizes frame_sizes(const LinkSettings& settings, const FrameLayout& layout, const Slot& slot)
{
    FrameSizes sizes;
    sizes.data_elements = slot.data_elements;
    sizes.rings = layout.alphabet.rings;
    sizes.shaping_bits = layout.shaping_bits;
    sizes.ring_choices = layout.words * layout.word_length;
    sizes.coded_bits = layout.positions * layout.alphabet.label_bits;
    const int crc_bits = Crc::named(settings.crc).length();
    const int ring_labels = sizes.ring_choices * layout.ring_label_bits;

    std::ostringstream asked;
    asked.precision(10);
    if (const std::optional<int> payload = payload_asked(settings)) {
        sizes.payload_bits = *payload;
        asked << (settings.payload_bits ? "payload_bits is " : "payload_rate is ")
              << (settings.payload_bits ? *payload : settings.payload_rate.value_or(0));
    } else {
        require_setting(settings, "code_rate");
        const double rate = settings.code_rate.value_or(0.5);
        asked << "code_rate is " << rate;
        sizes.payload_bits =
            whole_part(rate * sizes.coded_bits) - crc_bits - ring_labels + sizes.shaping_bits;
    }
    sizes.plain_bits = sizes.payload_bits - sizes.shaping_bits;
    sizes.message_bits = sizes.plain_bits + ring_labels;
    sizes.checked_bits = ring_labels > 0 ? sizes.payload_bits : sizes.plain_bits;

    constexpr int least_plain = 8;
    const int most_plain = whole_part(0.95 * sizes.coded_bits) - crc_bits - ring_labels;
    if (sizes.plain_bits < least_plain || sizes.plain_bits > most_plain) {
        refuse(asked.str(), ", which makes a payload of ", sizes.payload_bits,
               " bits; allowed with this grid, constellation and shaping: ",
               sizes.shaping_bits + least_plain, " to ", sizes.shaping_bits + most_plain);
    }
    return sizes;
}

} // namespace gr::ringshape
