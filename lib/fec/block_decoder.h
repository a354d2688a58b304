// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/block_code.h"
#include "fec/decoder_kernels.h"
#include "fec/scratch.h"

namespace gr::ringshape
{

//! Decodes one code block at a time. Allocates only when it meets a larger code than before.
class BlockDecoder
{
public:
    //! Decodes n LLRs to k bits in this thread's own decoder. Returns whether it converged.
    //! LLRs too small to be true for a word that can be decoded are scaled up first. If strong
    //! ones fail, they get a second attempt, scaled down.
    static bool decode(const BlockCode& code, const float* llr, uint8_t* message, int limit,
                       int& iterations, Upcoming upcoming = {});

    // The steps that SoftDecoder describes, for one block.
    void start(const BlockCode& code, const float* llr);
    void update(const float* llr);
    int iterate(int limit);
    bool converged() const { return d_converged; }
    void extrinsic(float* llr) const;
    void message(uint8_t* bits) const;

private:
    void prepare(const BlockCode& code, bool soft_output);
    void restart();
    //! Returns the sum of the inputs' magnitudes, in steps.
    int64_t take_input(const float* llr, float scale);

    const BlockCode* d_code = nullptr;
    const DecoderKernels* d_kernels = nullptr;
    DecoderMemory d_memory{};
    Upcoming d_upcoming;
    bool d_fresh = true;
    bool d_converged = false;

    Scratch<int8_t> d_input;
    Scratch<int8_t> d_beliefs;
    Scratch<int8_t> d_messages;
    Scratch<int8_t> d_held;
    // For codes that repeat: each coded bit's LLR, and their sum by position.
    Scratch<float> d_copies;
    Scratch<float> d_sums;
    mutable Scratch<int8_t> d_by_bit;
    mutable Scratch<int8_t> d_by_position;
};

} // namespace gr::ringshape
