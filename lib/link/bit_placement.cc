// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/bit_placement.h"

#include "channel/random.h"
#include "fec/gold.h"
#include "require.h"

#include <algorithm>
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

//! Fisher-Yates on runs of items; std::shuffle differs between standard libraries.
void scatter(std::vector<int>& items, size_t run, Random& random)
{
    for (size_t count = items.size() / run; count > 1; --count) {
        int* last = &items[(count - 1) * run];
        int* other = &items[random.bits() % count * run];
        if (other != last) {
            std::swap_ranges(last, last + run, other);
        }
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

//! The coded bits of coded rings. Each list takes from the code blocks in turn, so that every
//! block gets the same mix of sure and doubtful label bits.
struct Carriers {
    //! The last systematic bits: ring labels have strong priors, so the better-protected first
    //! ones go to the plain bits.
    std::vector<int> rings;
    std::vector<int> others;
};

std::vector<int> in_turns(const std::vector<std::vector<int>>& lists, size_t run)
{
    std::vector<int> merged;
    for (size_t first = 0, before = 1; before != merged.size(); first += run) {
        before = merged.size();
        for (const auto& list : lists) {
            for (size_t i = first; i < std::min(first + run, list.size()); ++i) {
                merged.push_back(list[i]);
            }
        }
    }
    return merged;
}

Carriers choose_carriers(const Scheme& scheme, const TransportCode& code, size_t run)
{
    // A code block starts with the systematic bits that it sends.
    struct Block {
        int first;
        int systematic;
    };
    std::vector<Block> blocks;
    int previous = -1;
    int64_t available = 0;
    for (int i = 0; i < code.coded_bits(); ++i) {
        if (code.sources()[i] > previous) {
            if (blocks.empty() || blocks.back().first + blocks.back().systematic != i) {
                blocks.push_back({i, 0});
            }
            ++blocks.back().systematic;
            ++available;
            previous = code.sources()[i];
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
    std::vector<std::vector<int>> rings(blocks.size());
    std::vector<std::vector<int>> others(blocks.size());
    int64_t passed = 0;
    for (size_t b = 0; b < blocks.size(); ++b) {
        const int64_t taken = passed * needed / available;
        passed += blocks[b].systematic;
        const int64_t rings_end = blocks[b].first + blocks[b].systematic;
        const int64_t rings_first = rings_end - (passed * needed / available - taken);
        const int end = b + 1 < blocks.size() ? blocks[b + 1].first : code.coded_bits();
        for (int i = blocks[b].first; i < end; ++i) {
            (i >= rings_first && i < rings_end ? rings : others)[b].push_back(i);
        }
    }
    return {in_turns(rings, run), in_turns(others, run)};
}

void place_coded_rings(const Scheme& scheme, const TransportCode& code, BitPlacement& placed)
{
    Random random(0, 0, Draw::placement);
    const int bits = scheme.alphabet.label_bits;
    const int choices = scheme.sizes.ring_choices;
    std::vector<int> positions = counting(scheme.positions);
    // A wide frame outgrows the processor's cache, so it is scattered in runs of a cache line.
    // A run then goes across words, so that each word still meets many fades.
    const size_t run = scheme.positions > 8192 ? 16 : 1;
    const int length = placed.frame.word_length;
    scatter(positions, run, random);

    std::vector<int>& sources = placed.frame.label_sources;
    sources.resize(code.coded_bits());
    std::vector<bool> is_ring_place(code.message_bits());
    const Carriers carriers = choose_carriers(scheme, code, run);
    for (int choice = 0; choice < choices; ++choice) {
        const int turn = run == 1 ? choice : choice % length * scheme.words + choice / length;
        placed.frame.shaped_positions.push_back(positions[turn]);
        for (int b = 1; b < bits; ++b) {
            const int carrier = carriers.rings[(bits - 1 - b) * choices + turn];
            sources[positions[turn] * bits + b] = carrier;
            placed.ring_places.push_back(code.sources()[carrier]);
            placed.frame.inverted[carrier] = 0;
            is_ring_place[code.sources()[carrier]] = true;
        }
    }
    for (int place = 0; place < code.message_bits(); ++place) {
        if (!is_ring_place[place]) {
            placed.plain_places.push_back(place);
        }
    }

    // As in the standard's interleaver, the first of the other bits get the surest label bits.
    auto next = carriers.others.begin();
    for (int b = 0; b < bits; ++b) {
        std::vector<int> open(positions.begin() + (b == 0 ? 0 : choices), positions.end());
        scatter(open, run, random);
        for (const int position : open) {
            sources[position * bits + b] = *next++;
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
