// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/block_decoder.h"
#include "fec/transport_code.h"
#include "fec/transport_layout.h"

#include <deque>

namespace gr::ringshape
{

struct SoftDecoder::State {
    const TransportCode::Layout* layout = nullptr;
    //! At least one for each block. A deque, because a decoder points into itself.
    std::deque<BlockDecoder> decoders;

    template <class Visit>
    void for_each_block(Visit visit)
    {
        for (size_t i = 0; i < layout->blocks.size(); ++i) {
            visit(decoders[i], layout->blocks[i]);
        }
    }
};

SoftDecoder::SoftDecoder() : d_state(std::make_unique<State>()) {}

SoftDecoder::~SoftDecoder() = default;

void SoftDecoder::start(const TransportCode& code, const float* llr)
{
    d_state->layout = code.d_layout.get();
    d_state->decoders.resize(std::max<size_t>(d_state->decoders.size(), code.code_blocks()));
    d_state->for_each_block([=](BlockDecoder& decoder, const auto& block) {
        decoder.start(*block.code, llr + block.first_coded_bit);
    });
}

void SoftDecoder::update(const float* llr)
{
    d_state->for_each_block([=](BlockDecoder& decoder, const auto& block) {
        decoder.update(llr + block.first_coded_bit);
    });
}

int SoftDecoder::iterate(int limit)
{
    int most = 0;
    d_state->for_each_block(
        [&](BlockDecoder& decoder, const auto&) { most = std::max(most, decoder.iterate(limit)); });
    return most;
}

bool SoftDecoder::converged() const
{
    bool all = true;
    d_state->for_each_block(
        [&](const BlockDecoder& decoder, const auto&) { all = all && decoder.converged(); });
    return all;
}

void SoftDecoder::extrinsic(float* llr) const
{
    d_state->for_each_block([=](const BlockDecoder& decoder, const auto& block) {
        decoder.extrinsic(llr + block.first_coded_bit);
    });
}

bool SoftDecoder::message(uint8_t* bits) const
{
    return d_state->layout->join(bits, [this](size_t i, uint8_t* block) {
        d_state->decoders[i].message(block);
        return d_state->decoders[i].converged();
    });
}

} // namespace gr::ringshape
