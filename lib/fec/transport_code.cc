// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/transport_code.h"

#include "fec/block_decoder.h"
#include "fec/transport_layout.h"
#include "require.h"

namespace gr::ringshape
{

TransportCode::TransportCode(int message_bits, int coded_bits, int bits_per_symbol,
                             const std::string& crc, int rv, int base_graph)
{
    require_range("message_bits", message_bits, 1, most_coded_bits);
    auto layout = std::make_shared<Layout>();
    layout->message_bits = message_bits;
    layout->coded_bits = coded_bits;
    layout->bits_per_symbol = bits_per_symbol;
    layout->crc_name = crc;
    layout->crc = &Crc::named(crc);
    const int bits = message_bits + layout->crc->length();
    require_rate_matching("coded_bits", coded_bits, bits, bits_per_symbol, rv);

    const BaseGraph& base =
        BaseGraph::choose(base_graph, message_bits, static_cast<double>(bits) / coded_bits);
    layout->block_crc = &Crc::named(bits > base.most_bits() ? "crc24b" : "none");
    const int block_crc_bits = layout->block_crc->length();
    const int count = (bits - 1) / (base.most_bits() - block_crc_bits) + 1;
    const int symbols = coded_bits / bits_per_symbol;

    Layout::Block block{};
    for (int i = 0; i < count; ++i) {
        // The last blocks take the symbols left over. The standard's message sizes divide
        // evenly; of any other, the last blocks take a bit more too.
        block.bits = (bits + i) / count;
        const int k = block.bits + block_crc_bits;
        const int n = (symbols + i) / count * bits_per_symbol;
        if (n <= k) {
            refuse("coded_bits is ", coded_bits, ", which leaves ", n, " for a code block of ", k,
                   " bits; allowed: more than that");
        }
        if (i == 0 || block.code->k != k || block.code->n != n) {
            block.code = &layout->codes.emplace_back(base, k, n, bits_per_symbol, rv);
        }
        layout->blocks.push_back(block);
        const int own_bits = std::min(block.bits, message_bits - block.first_bit);
        for (const int position : block.code->matcher.positions()) {
            layout->sources.push_back(position < own_bits ? block.first_bit + position : -1);
        }
        block.first_bit += block.bits;
        block.first_coded_bit += n;
    }
    d_layout = std::move(layout);
}

uint8_t* TransportCode::Layout::checked_message() const
{
    thread_local Scratch<uint8_t> scratch;
    return scratch.reserve(message_bits + crc->length() + block_crc->length());
}

int TransportCode::message_bits() const
{
    return d_layout->message_bits;
}

int TransportCode::coded_bits() const
{
    return d_layout->coded_bits;
}

int TransportCode::code_blocks() const
{
    return d_layout->blocks.size();
}

const std::vector<int>& TransportCode::sources() const
{
    return d_layout->sources;
}

bool TransportCode::decodable(int max_iterations) const
{
    return std::all_of(d_layout->codes.begin(), d_layout->codes.end(), [=](const BlockCode& code) {
        const std::vector<float> certain_zeros(code.n, 100);
        std::vector<uint8_t> message(code.k);
        int iterations = 0;
        return BlockDecoder::decode(code, certain_zeros.data(), message.data(), max_iterations,
                                    iterations);
    });
}

TransportCode TransportCode::doubled() const
{
    return {message_bits(),
            2 * coded_bits(),
            1,
            d_layout->crc_name,
            0,
            d_layout->codes.front().base_graph};
}

TransportCode::Halves TransportCode::halves_of(const TransportCode& doubled) const
{
    Halves halves;
    std::vector<std::pair<int64_t, int>> rest;
    const int bits = d_layout->bits_per_symbol;
    for (int b = 0; b < code_blocks(); ++b) {
        const int n = d_layout->blocks[b].code->n;
        const Layout::Block& block = doubled.d_layout->blocks[b];
        for (int i = 0; i < n; ++i) {
            halves.first.push_back(block.first_coded_bit + i % bits * (n / bits) + i / bits);
        }
        const std::vector<int> positions = block.code->matcher.positions();
        const auto wrap =
            std::is_sorted_until(positions.begin(), positions.end()) - positions.begin();
        constexpr int64_t range = 1 << 16;
        constexpr int64_t golden_step = 40503;
        for (int i = n, end = block.code->n; i < end; ++i) {
            const int64_t rank =
                i < wrap ? i * golden_step % range : range + (end - 1 - i) * range / (end - n);
            rest.emplace_back(rank, block.first_coded_bit + i);
        }
    }
    std::sort(rest.begin(), rest.end());
    for (const auto& [rank, bit] : rest) {
        halves.second.push_back(bit);
    }
    return halves;
}

void TransportCode::encode(const uint8_t* message, uint8_t* codeword) const
{
    const Layout& layout = *d_layout;
    uint8_t* const bits = layout.checked_message();
    std::copy_n(message, layout.message_bits, bits);
    layout.crc->append(bits, layout.message_bits);
    // Backwards, because a block's CRC overwrites the start of the next.
    for (auto block = layout.blocks.rbegin(); block != layout.blocks.rend(); ++block) {
        layout.block_crc->append(bits + block->first_bit, block->bits);
        block->code->encode(bits + block->first_bit, codeword + block->first_coded_bit);
    }
}

void TransportCode::decode(const float* llr, uint8_t* message, uint8_t* ok, int* iterations,
                           size_t count, int max_iterations) const
{
    require_range("iterations", max_iterations, 1, most_iterations);
    const Layout& layout = *d_layout;
    for (size_t word = 0; word < count; ++word) {
        int most = 0;
        ok[word] = layout.join(message + word * layout.message_bits, [&](size_t i, uint8_t* bits) {
            const Layout::Block& block = layout.blocks[i];
            const float* const input = llr + word * layout.coded_bits + block.first_coded_bit;
            const float* const end = input + block.code->n;
            const size_t left = llr + count * layout.coded_bits - end;
            const Upcoming next{end, std::min<size_t>(left, block.code->n)};
            int taken = 0;
            const bool converged =
                BlockDecoder::decode(*block.code, input, bits, max_iterations, taken, next);
            most = std::max(most, taken);
            return converged;
        });
        if (iterations != nullptr) {
            iterations[word] = most;
        }
    }
}

} // namespace gr::ringshape
