// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/scheme.h"

#include "fec/crc.h"
#include "require.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

//! The paper's data elements in a resource block, which payload_rate refers to.
constexpr int reference_elements = 144;

//! Rounds down, but not where a decimal such as 0.29 is stored a little too small.
int whole_part(double value)
{
    return static_cast<int>(std::floor(value + 1e-6));
}

void choose_alphabet(const LinkSettings& settings, Scheme& scheme)
{
    const std::string& rings = settings.rings;
    require_choice("rings", rings, {"none", "pinwheel", "rectangle", "custom", "coded"});
    if (rings != "custom" && !(settings.inner_points.empty() && settings.outer_points.empty())) {
        refuse("rings is ", rings, "; allowed with inner_points and outer_points: custom");
    }
    if (rings == "none") {
        scheme.alphabet = qam_axis(settings.qam);
    } else if (rings == "coded") {
        require_choice("qam of coded rings", settings.qam, {16, 64, 256});
        scheme.kind = Scheme::Kind::coded;
        scheme.alphabet = qam_axis(settings.qam);
    } else {
        scheme.kind = Scheme::Kind::paired;
        scheme.alphabet = rings == "custom"
                              ? paired_rings(settings.inner_points, settings.outer_points)
                              : paired_rings(settings.qam, rings);
    }
}

void choose_words(const LinkSettings& settings, Scheme& scheme)
{
    require_range("shaped_share", settings.shaped_share, 0, 1);
    if (scheme.kind == Scheme::Kind::plain) {
        return;
    }
    const ShapingCode& code =
        scheme.shaping.emplace(settings.word_length, settings.word_weight, scheme.alphabet.rings);
    const bool coded = scheme.kind == Scheme::Kind::coded;
    const int room =
        coded ? whole_part(scheme.positions * settings.shaped_share) : scheme.positions;
    scheme.words = room / code.length();
    if (scheme.words == 0) {
        refuse("word_length is ", code.length(), "; allowed: at most the ", room,
               " positions that shaped_share leaves");
    }
    scheme.sizes.shaping_bits = scheme.words * code.bits();
    scheme.sizes.ring_choices = scheme.words * code.length();
    if (!coded) {
        scheme.positions = scheme.sizes.ring_choices;
    }
}

void scale_alphabet(const LinkSettings& settings, Scheme& scheme)
{
    require_choice("power", settings.power, {"equal", "inner"});
    Alphabet& alphabet = scheme.alphabet;
    const std::vector<double> even(alphabet.rings, 1.0 / alphabet.rings);
    scheme.ring_probabilities = scheme.shaping ? scheme.shaping->ring_probabilities() : even;
    double energy = alphabet.energy(scheme.ring_probabilities);
    if (scheme.kind == Scheme::Kind::coded) {
        // On one lattice the unshaped axes would take most of the power, which costs 0.3 dB.
        scheme.unshaped_gain = std::sqrt(energy / alphabet.energy(even));
    }
    if (settings.power == "inner" && scheme.shaping) {
        std::vector<double> inner_only(alphabet.rings);
        inner_only[0] = 1;
        energy = alphabet.energy(inner_only);
    }
    for (Alphabet::Point& point : alphabet.points) {
        point.value /= std::sqrt(energy * alphabet.positions_per_symbol());
    }
}

void choose_payload(const LinkSettings& settings, Scheme& scheme)
{
    require_choice("crc", settings.crc, {"none", "crc16", "crc24a"});
    const int crc_bits = Crc::named(settings.crc).length();
    FrameSizes& sizes = scheme.sizes;
    sizes.coded_bits = scheme.positions * scheme.alphabet.label_bits;
    const int ring_labels = sizes.ring_choices * scheme.ring_label_bits();

    std::ostringstream asked;
    if (settings.payload_bits) {
        require_range("payload_bits", *settings.payload_bits, 1, 1e6);
        asked << "payload_bits is " << *settings.payload_bits;
        sizes.payload_bits = *settings.payload_bits;
    } else if (settings.payload_rate) {
        require_range("payload_rate", *settings.payload_rate, 0.01, 10);
        asked << "payload_rate is " << *settings.payload_rate;
        sizes.payload_bits =
            whole_part(*settings.payload_rate * reference_elements * settings.resource_blocks);
    } else {
        const double rate = settings.code_rate.value_or(0.5);
        require_range("code_rate", rate, 0.01, 0.95);
        asked << "code_rate is " << rate;
        sizes.payload_bits =
            whole_part(rate * sizes.coded_bits) - crc_bits - ring_labels + sizes.shaping_bits;
    }
    sizes.plain_bits = sizes.payload_bits - sizes.shaping_bits;
    sizes.message_bits = sizes.plain_bits + ring_labels;
    sizes.checked_bits =
        scheme.kind == Scheme::Kind::paired ? sizes.plain_bits : sizes.payload_bits;

    constexpr int least_plain = 8;
    const int most_plain = whole_part(0.95 * sizes.coded_bits) - crc_bits - ring_labels;
    if (sizes.plain_bits < least_plain || sizes.plain_bits > most_plain) {
        refuse(asked.str(), ", which makes a payload of ", sizes.payload_bits,
               " bits; allowed with this grid, constellation and shaping: ",
               sizes.shaping_bits + least_plain, " to ", sizes.shaping_bits + most_plain);
    }
}

} // namespace

Scheme::Scheme(const LinkSettings& settings, const ResourceGrid& grid)
{
    const Numerology& numerology = grid.numerology();
    sizes.data_elements = grid.data_elements();
    sizes.subcarriers = numerology.subcarriers();
    sizes.grid_elements = numerology.grid_elements();
    sizes.fft_size = numerology.fft_size();
    sizes.cyclic_prefix = numerology.short_prefix();
    sizes.frame_samples = numerology.frame_samples();
    sizes.sample_rate = numerology.sample_rate();

    choose_alphabet(settings, *this);
    positions = sizes.data_elements * alphabet.positions_per_symbol();
    choose_words(settings, *this);
    scale_alphabet(settings, *this);
    choose_payload(settings, *this);
}

} // namespace gr::ringshape
