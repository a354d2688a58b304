// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/coded_modulation.h"

#include "fec/gold.h"
#include "link/settings_table.h"
#include "ofdm/pilots.h"
#include "require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ringshape
{
namespace
{

TransportCode make_code(const LinkSettings& settings, const FrameLayout& layout,
                        const FrameSizes& sizes)
{
    // The standard has no interleaver for odd sizes.
    const int bits = layout.alphabet.label_bits * layout.alphabet.positions_per_symbol();
    const bool interleaved = layout.place == nullptr && bits % 2 == 0;
    TransportCode code(sizes.message_bits, sizes.coded_bits, interleaved ? bits : 1, settings.crc,
                       0, settings.base_graph);
    // Near rate 1 too little parity is sent to find the bits that the code punctures.
    if (!code.decodable(settings.iterations)) {
        refuse(
            "the code rate is ", code.message_bits(), "/", code.coded_bits(), ", at which ",
            settings.iterations,
            " LDPC iterations fail even without noise; allowed: a lower rate, or more iterations");
    }
    return code;
}

std::vector<uint8_t> scrambling(const LinkSettings& settings, const FrameSizes& sizes)
{
    // TS 38.211 section 7.3.1.1. With n_RNTI = 0 the sequence would start with a surplus of zeros.
    constexpr uint32_t n_rnti = 0x4601;
    const size_t length = sizes.coded_bits + sizes.shaping_bits;
    return settings.scramble ? gold_sequence((n_rnti << 15U) + settings.n_id, length)
                             : std::vector<uint8_t>(length);
}

//! In a QAM symbol the coded bits go to the two axes in turn.
void place_in_order(const FrameLayout& layout, const TransportCode& /*code*/, Placement& placement)
{
    const SymbolOrder order{layout.alphabet.label_bits, layout.alphabet.positions_per_symbol()};
    placement.shaped_positions.resize(layout.words * layout.word_length);
    std::iota(placement.shaped_positions.begin(), placement.shaped_positions.end(), 0);
    for (int position = 0; position < layout.positions; ++position) {
        for (int b = 0; b < order.bits; ++b) {
            placement.label_sources.push_back(order.coded_bit(position, b));
        }
    }
}

Placement first_placement(const FrameLayout& layout, const TransportCode& code,
                          const std::vector<uint8_t>& scrambling)
{
    Placement placement;
    placement.words = layout.words;
    placement.word_length = layout.word_length;
    placement.ring_probabilities = layout.ring_probabilities;
    placement.unshaped_gain = static_cast<float>(layout.unshaped_gain);
    placement.inverted.assign(scrambling.begin(), scrambling.begin() + code.coded_bits());
    (layout.place != nullptr ? layout.place : place_in_order)(layout, code, placement);
    return placement;
}

//! Keeps what the first version sends, and puts the further bits on as many unshaped positions.
void place_second_version(const FrameLayout& layout, const TransportCode::Halves& halves,
                          Placement& placement)
{
    constexpr uint32_t scrambling_seed = 0x48415251;
    std::vector<uint8_t> inverted = gold_sequence(scrambling_seed, 2 * halves.first.size());
    for (int& source : placement.label_sources) {
        inverted[halves.first[source]] = placement.inverted[source];
        source = halves.first[source];
    }
    placement.inverted = inverted;
    // The first get the surest label bits.
    const int bits = layout.alphabet.label_bits;
    for (int position = 0; position < layout.positions; ++position) {
        for (int b = 0; b < bits; ++b) {
            placement.label_sources.push_back(halves.second[b * layout.positions + position]);
        }
    }
}

} // namespace

Alphabet points_of(const LinkSettings& settings)
{
    if (!settings.inner_points.empty() || !settings.outer_points.empty()) {
        refuse("rings is ", settings.rings, "; allowed with inner_points and outer_points: custom");
    }
    if (!settings.points.empty()) {
        return table_alphabet(settings.points);
    }
    require_setting(settings, "qam");
    return qam_axis(settings.qam);
}

struct CodedModulation::Plan {
    Plan(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout)
        : sizes(frame_sizes(settings, layout, slot)), code(make_code(settings, layout, sizes))
    {
        const std::vector<uint8_t> sequence = scrambling(settings, sizes);
        shaping_scrambling.assign(sequence.begin() + sizes.coded_bits, sequence.end());
        placement = first_placement(layout, code, sequence);
        constexpr uint32_t filler_seed = 1;
        const int symbols = layout.positions / layout.alphabet.positions_per_symbol();
        filler = gold_qpsk(filler_seed, slot.data_elements - symbols);
        if (slot.with_second_version) {
            const TransportCode doubled = code.doubled();
            place_second_version(layout, code.halves_of(doubled), placement);
            code = doubled;
            sizes.coded_bits *= 2;
            sizes.data_elements *= 2;
        }
    }

    FrameSizes sizes;
    TransportCode code;
    std::vector<uint8_t> shaping_scrambling;
    Placement placement;
    std::vector<Sample> filler;
};

CodedModulation::CodedModulation(const LinkSettings& settings, const Slot& slot,
                                 const FrameLayout& layout)
    : CodedModulation(settings, layout, Plan(settings, slot, layout))
{
}

CodedModulation::CodedModulation(const LinkSettings& settings, const FrameLayout& layout,
                                 const Plan& plan)
    : d_layout(layout), d_sizes(plan.sizes), d_code(plan.code),
      d_shaping_scrambling(plan.shaping_scrambling),
      d_mapper(scaled_alphabet(settings, layout), plan.placement, plan.filler),
      d_mean_ring_priors(layout.words > 0 ? d_mapper.ring_priors() : Planes()),
      // With two points there is nothing to sum, and max-log is exact.
      d_max_log(settings.demapper == "max-log" || layout.alphabet.points.size() == 2)
{
}

std::vector<std::pair<CodedModulation::Distribution, double>> CodedModulation::positions() const
{
    const Alphabet& alphabet = d_mapper.alphabet();
    const auto points = static_cast<double>(alphabet.points.size());
    const double share = 1.0 * d_sizes.ring_choices / d_layout.positions;
    Distribution shaped;
    Distribution others;
    for (Alphabet::Point point : alphabet.points) {
        shaped.emplace_back(point,
                            d_layout.ring_probabilities[point.ring] * alphabet.rings / points);
        point.value *= d_layout.unshaped_gain;
        point.ring = share > 0 ? point.ring : 0;
        others.emplace_back(point, 1 / points);
    }
    std::vector<std::pair<Distribution, double>> kinds;
    if (share > 0) {
        kinds.emplace_back(shaped, share);
    }
    if (share < 1) {
        kinds.emplace_back(others, 1 - share);
    }
    return kinds;
}

CodedModulation::Distribution CodedModulation::constellation() const
{
    const Alphabet& alphabet = d_mapper.alphabet();
    const auto kinds = positions();
    Distribution position;
    for (size_t i = 0; i < alphabet.points.size(); ++i) {
        for (const auto& [points, share] : kinds) {
            position.emplace_back(points[i].first, share * points[i].second);
        }
    }
    if (!alphabet.per_axis) {
        return position;
    }
    Distribution symbols;
    for (const auto& [x, x_chance] : position) {
        for (const auto& [y, y_chance] : position) {
            symbols.emplace_back(join_axes(x, y, alphabet.label_bits), x_chance * y_chance);
        }
    }
    return symbols;
}

void CodedModulation::encode_ldpc(const uint8_t* plain, const uint8_t* /*rings*/,
                                  uint8_t* codeword) const
{
    d_code.encode(plain, codeword);
}

void CodedModulation::to_symbols(const uint8_t* payload, Sample* symbols) const
{
    thread_local std::vector<uint8_t> memory;
    uint8_t* codeword = scratch(memory, d_sizes.coded_bits + d_sizes.ring_choices);
    uint8_t* rings = codeword + d_sizes.coded_bits;
    encode_shaping(payload + d_sizes.plain_bits, rings);
    encode_ldpc(payload, rings, codeword);
    d_mapper.map(codeword, rings, symbols);
}

void CodedModulation::demap(const Sample* symbols, const float* noise, float* llr) const
{
    d_mapper.demap(symbols, noise, d_max_log, llr);
}

void CodedModulation::join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const
{
    std::copy_n(shaping, d_sizes.shaping_bits, std::copy_n(message, d_sizes.plain_bits, payload));
}

void CodedModulation::start(const Sample* symbols, const float* noise, SoftBuffer& buffer) const
{
    buffer.has_ring_prior = false;
    // Max-log decodes most frames, and the feedback of the others is exact.
    d_mapper.demap(symbols, noise, true, scratch(buffer.llr, d_sizes.coded_bits));
    buffer.decoder.start(d_code, buffer.llr.data());
}

void CodedModulation::update_decoder(SoftBuffer& buffer) const
{
    demap_exact(d_mapper.alphabet(), buffer.observed,
                {&buffer.bit_prior, ring_priors(buffer), &buffer.by_label_bit});
    d_mapper.to_codeword(buffer.by_label_bit, buffer.llr.data());
    buffer.decoder.update(buffer.llr.data());
}

void CodedModulation::soft_symbols(SoftBuffer& buffer, Sample* mean, float* energy) const
{
    SoftPlanes soft{&buffer.bit_prior, ring_priors(buffer)};
    soft.moments = &buffer.moments;
    demap_exact(d_mapper.alphabet(), buffer.observed, soft);
    d_mapper.to_symbols(buffer.moments, mean, energy);
}

} // namespace gr::ringshape
