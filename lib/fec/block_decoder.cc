// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/block_decoder.h"

#include "fec/soft_bits.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::ringshape
{
namespace
{

uint8_t* as_bytes(int8_t* steps)
{
    return reinterpret_cast<uint8_t*>(steps);
}

//! No LLR of size x carries more than x / 4.07 bits, and no code of ours works that close to
//! capacity. So true LLRs that sum to less than this for each message bit cannot be decoded.
constexpr double least_llr_per_bit = 4.5;

//! The factor that gives `llr` the mean size of true LLRs at the code's threshold.
float plausible_scale(const BlockCode& code, const float* llr)
{
    float sums[16] = {};
    for (int first = 0; first < code.n; first += 16) {
        for (int i = 0; i < std::min(16, code.n - first); ++i) {
            const float size = std::abs(llr[first + i]);
            sums[i] += size > 0 ? size : 0;
        }
    }
    double sum = 0;
    for (const float part : sums) {
        sum += part;
    }
    // A fit to the Gaussian channel in the waterfall, with no libm function in it, so
    // that every machine gets the same factor.
    const double rate = static_cast<double>(code.k) / code.n;
    const double wanted = code.k * (5.5 + 6 * rate * rate * rate * rate);
    return std::clamp(wanted / std::max(sum, 1e-30), 1e-30, 1e30);
}

} // namespace

bool BlockDecoder::decode(const BlockCode& code, const float* llr, uint8_t* message, int limit,
                          int& iterations, Upcoming upcoming)
{
    thread_local BlockDecoder this_threads;
    BlockDecoder& decoder = this_threads;
    decoder.prepare(code, false);
    decoder.d_upcoming = upcoming;
    const bool too_small = decoder.take_input(llr, 1) < least_llr_per_bit * steps_per_llr * code.k;
    if (too_small) {
        decoder.take_input(llr, std::max(plausible_scale(code, llr), 1.0f));
    }
    decoder.restart();
    iterations = decoder.iterate(limit);
    decoder.message(message);
    if (decoder.converged() || too_small) {
        return decoder.converged();
    }
    // LLRs this strong should have decoded, unless they faded. Either they are too large and
    // clipped to hard decisions, or the beliefs saturated while a few bits were still trapped.
    // A smaller scale mends both, and so removes the error floor.
    const float scale = plausible_scale(code, llr);
    if (scale < 0.85f) {
        decoder.take_input(llr, std::min(scale, 0.6f));
        decoder.restart();
        decoder.iterate(limit);
        if (decoder.converged()) {
            decoder.message(message);
        }
    }
    return decoder.converged();
}

void BlockDecoder::restart()
{
    d_kernels->load(d_code->schedule, d_memory);
    d_fresh = true;
    d_converged = false;
}

void BlockDecoder::prepare(const BlockCode& code, bool soft_output)
{
    const Schedule& schedule = code.schedule;
    d_code = &code;
    d_kernels = &DecoderKernels::current();
    d_memory = {d_input.reserve(schedule.positions), d_beliefs.reserve(schedule.belief_bytes),
                d_messages.reserve(schedule.message_bytes),
                soft_output ? d_held.reserve(schedule.belief_bytes) : nullptr,
                static_cast<uint8_t>(soft_output ? largest_core_message_with_feedback
                                                 : largest_core_message)};
    d_by_bit.reserve(code.n);
    d_by_position.reserve(schedule.positions);
    std::memset(d_memory.input, 0, schedule.positions);
}

int64_t BlockDecoder::take_input(const float* llr, float scale)
{
    const BlockCode& code = *d_code;
    int64_t total = 0;
    if (code.matcher.repeats()) {
        // Each copy may be smaller than a step, so add them before rounding.
        const int positions = code.schedule.positions;
        float* const copies = d_copies.reserve(code.n);
        float* const sums = d_sums.reserve(positions);
        std::fill_n(sums, positions, 0.0f);
        constexpr float limit = largest_input / steps_per_llr;
        for (int i = 0; i < code.n; ++i) {
            copies[i] = std::isnan(llr[i]) ? 0 : std::clamp(scale * llr[i], -limit, limit);
            sums[code.repeated_positions[i]] += copies[i];
        }
        total = quantise(sums, d_memory.input, positions, 1);
    } else {
        total = quantise(llr, d_by_bit.data(), code.n, scale);
        code.matcher.restore(as_bytes(d_by_bit.data()), as_bytes(d_memory.input));
    }
    std::memset(d_memory.input + code.k, INT8_MAX, code.schedule.first_parity - code.k);
    return total;
}

void BlockDecoder::start(const BlockCode& code, const float* llr)
{
    prepare(code, true);
    take_input(llr, 1);
    restart();
}

void BlockDecoder::update(const float* llr)
{
    take_input(llr, 1);
    d_kernels->reload(d_code->schedule, d_memory);
    d_converged = d_converged && d_kernels->solved(d_code->schedule, d_memory);
}

int BlockDecoder::iterate(int limit)
{
    int count = 0;
    for (; count < limit && !d_converged; ++count) {
        d_kernels->iterate(d_code->schedule, d_memory, d_fresh, d_upcoming);
        d_fresh = false;
        d_converged = d_kernels->solved(d_code->schedule, d_memory);
    }
    return count;
}

void BlockDecoder::extrinsic(float* llr) const
{
    const BlockCode& code = *d_code;
    int8_t* const by_position = d_by_position.data();
    std::memset(by_position, 0, code.schedule.positions);
    if (!d_fresh) {
        d_kernels->extrinsic(code.schedule, d_memory, by_position);
    }
    if (code.matcher.repeats()) {
        for (int i = 0; i < code.n; ++i) {
            const int position = code.repeated_positions[i];
            const float other_copies = d_sums.data()[position] - d_copies.data()[i];
            llr[i] = by_position[position] / steps_per_llr + other_copies;
        }
    } else {
        code.matcher.select(as_bytes(by_position), as_bytes(d_by_bit.data()));
        dequantise(d_by_bit.data(), llr, code.n);
    }
}

void BlockDecoder::message(uint8_t* bits) const
{
    uint8_t* const decided = as_bytes(d_by_position.data());
    d_kernels->decide(d_code->schedule, d_memory, decided);
    std::memcpy(bits, decided, d_code->k);
}

} // namespace gr::ringshape
