// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/bit_placement.h"

#include "channel/random.h"
#include "fec/gold.h"
#include "require.h"

#include <numeric>

namespace gr::ringshape
{
namespace
{

std::vector<int> counting(int count)
{
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

//! Fisher-Yates; std::shuffle differs between standard libraries.
void scatter(std::vector<int>& items, Random& random)
{
    for (size_t count = items.size(); count > 1; --count) {
        std::swap(items[count - 1], items[random.bits() % count]);
    }
}

//! Coded bits in their order. In a QAM symbol they go to the two axes in turn.
void place_in_order(const Scheme& scheme, Placement& frame)
{
    const int bits = scheme.alphabet.label_bits;
    const int axes = scheme.alphabet.positions_per_symbol();
    frame.shaped_positions = counting(scheme.sizes.ring_choices);
    for (int position = 0; position < scheme.positions; ++position) {
        for (int b = 0; b < bits; ++b) {
            frame.label_sources.push_back((position / axes * bits + b) * axes + position % axes);
        }
    }
}

//! The coded bits that carry ring labels: the last systematic ones of each code block. Their priors
//! are strong, so the better-protected first ones go to the plain bits.
std::vector<int> ring_label_carriers(const Scheme& scheme, const TransportCode& code)
{
    // A code block sends its systematic bits in one run.
    std::vector<std::vector<int>> runs;
    int previous = -1;
    int64_t available = 0;
    for (int i = 0; i < code.coded_bits(); ++i) {
        const int source = code.sources()[i];
        if (source > previous) {
            if (runs.empty() || runs.back().back() != i - 1) {
                runs.emplace_back();
            }
            runs.back().push_back(i);
            previous = source;
            ++available;
        }
    }
    const int64_t needed = scheme.sizes.message_bits - scheme.sizes.plain_bits;
    if (needed > available) {
        refuse("the payload is ", scheme.sizes.payload_bits, " bits, of which ",
               scheme.sizes.plain_bits, " are not shaped; allowed: at least the ",
               scheme.sizes.message_bits - available,
               " that the LDPC code punctures. Raise the payload, or lower word_weight or "
               "shaped_share");
    }
    std::vector<int> carriers;
    int64_t passed = 0;
    for (const auto& run : runs) {
        passed += static_cast<int64_t>(run.size());
        const int64_t take = passed * needed / available - static_cast<int64_t>(carriers.size());
        carriers.insert(carriers.end(), run.end() - take, run.end());
    }
    return carriers;
}

void place_coded_rings(const Scheme& scheme, const TransportCode& code, BitPlacement& placed)
{
    Random random(0, 0, Draw::placement);
    const int bits = scheme.alphabet.label_bits;
    const int choices = scheme.sizes.ring_choices;
    std::vector<int> positions = counting(scheme.positions);
    scatter(positions, random);
    placed.frame.shaped_positions.assign(positions.begin(), positions.begin() + choices);

    std::vector<int>& sources = placed.frame.label_sources;
    sources.resize(code.coded_bits());
    std::vector<bool> is_ring_label(code.coded_bits());
    std::vector<bool> is_ring_place(code.message_bits());
    const std::vector<int> carriers = ring_label_carriers(scheme, code);
    for (int choice = 0; choice < choices; ++choice) {
        for (int b = 1; b < bits; ++b) {
            const int carrier = carriers[(bits - 1 - b) * choices + choice];
            sources[positions[choice] * bits + b] = carrier;
            placed.ring_places.push_back(code.sources()[carrier]);
            placed.frame.inverted[carrier] = 0;
            is_ring_label[carrier] = true;
            is_ring_place[code.sources()[carrier]] = true;
        }
    }
    for (int place = 0; place < code.message_bits(); ++place) {
        if (!is_ring_place[place]) {
            placed.plain_places.push_back(place);
        }
    }

    // As in the standard's interleaver, the first of the other bits get the surest label bits.
    int next = 0;
    for (int b = 0; b < bits; ++b) {
        std::vector<int> open(positions.begin() + (b == 0 ? 0 : choices), positions.end());
        scatter(open, random);
        for (const int position : open) {
            while (is_ring_label[next]) {
                ++next;
            }
            sources[position * bits + b] = next++;
        }
    }
}

} // namespace

BitPlacement::BitPlacement(const LinkSettings& settings, const Scheme& scheme,
                           const TransportCode& code)
{
    frame.words = scheme.words;
    frame.unshaped_gain = static_cast<float>(scheme.unshaped_gain);
    frame.word_length = scheme.shaping ? scheme.shaping->length() : 0;

    // TS 38.211 section 7.3.1.1; the sequence runs on over the shaping bits. With n_RNTI = 0 it
    // would start with a surplus of zeros.
    constexpr uint32_t n_rnti = 0x4601;
    const size_t length = code.coded_bits() + scheme.sizes.shaping_bits;
    frame.inverted = settings.scramble ? gold_sequence((n_rnti << 15U) + settings.n_id, length)
                                       : std::vector<uint8_t>(length);
    shaping_mask.assign(frame.inverted.begin() + code.coded_bits(), frame.inverted.end());
    frame.inverted.resize(code.coded_bits());

    if (scheme.kind == Scheme::Kind::coded) {
        place_coded_rings(scheme, code, *this);
    } else {
        place_in_order(scheme, frame);
    }
}

} // namespace gr::ringshape
