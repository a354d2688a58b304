// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/modulations/amplitude_placement.h"

#include "require.h"

#include <algorithm>
#include <numeric>

namespace gr::ringshape
{
namespace
{

//! Fisher-Yates by SplitMix64. The format owns this generator: the simulator's is free to change.
class Shuffler
{
public:
    //! Moves whole runs of items.
    void shuffle(std::vector<int>& items, size_t run)
    {
        for (size_t count = items.size() / run; count > 1; --count) {
            int* last = &items[(count - 1) * run];
            int* other = &items[next() % count * run];
            if (other != last) {
                std::swap_ranges(last, last + run, other);
            }
        }
    }

private:
    uint64_t next()
    {
        uint64_t x = d_state += 0x9e3779b97f4a7c15;
        x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
        return x ^ (x >> 31U);
    }

    uint64_t d_state = 0xe59af129aad8fae9;
};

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

Carriers choose_carriers(const FrameLayout& layout, const TransportCode& code, size_t run)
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
    const int64_t needed = int64_t{layout.words} * layout.word_length * layout.ring_label_bits;
    if (needed > available) {
        const int64_t plain = code.message_bits() - needed;
        refuse("the payload is ", plain + layout.shaping_bits, " bits, of which ", plain,
               " are not shaped; allowed: at least the ", code.message_bits() - available,
               " that the LDPC code punctures. Raise the payload, or lower word_weight, "
               "matcher_rate or shaped_share");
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

} // namespace

void place_amplitudes(const FrameLayout& layout, const TransportCode& code, Placement& placement)
{
    const int bits = layout.alphabet.label_bits;
    const int length = layout.word_length;
    const int choices = layout.words * length;
    std::vector<int> positions(layout.positions);
    std::iota(positions.begin(), positions.end(), 0);
    // A wide frame outgrows the processor's cache, so it is shuffled in runs of a cache line.
    // A run then goes across words, so that each word still meets many fades.
    const size_t run = layout.positions > 8192 ? 16 : 1;
    Shuffler shuffler;
    shuffler.shuffle(positions, run);

    std::vector<int>& sources = placement.label_sources;
    sources.resize(code.coded_bits());
    const Carriers carriers = choose_carriers(layout, code, run);
    for (int choice = 0; choice < choices; ++choice) {
        const int turn = run == 1 ? choice : choice % length * layout.words + choice / length;
        placement.shaped_positions.push_back(positions[turn]);
        for (int b = 1; b < bits; ++b) {
            const int carrier = carriers.rings[(bits - 1 - b) * choices + turn];
            sources[positions[turn] * bits + b] = carrier;
            placement.inverted[carrier] = 0;
        }
    }
    // As in the standard's interleaver, the first of the other bits get the surest label bits.
    auto next = carriers.others.begin();
    for (int b = 0; b < bits; ++b) {
        std::vector<int> open(positions.begin() + (b == 0 ? 0 : choices), positions.end());
        shuffler.shuffle(open, run);
        for (const int position : open) {
            sources[position * bits + b] = *next++;
        }
    }
}

} // namespace gr::ringshape
