// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/iterative_decoder.h"

#include "link/word_decisions.h"
#include "shaping/weight_trellis.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

//! Most frames need no feedback, and one pass of it costs several LDPC iterations.
constexpr int iterations_before_feedback = 4;
constexpr int iterations_between_feedback = 2;
//! Many short retries do better than a few long ones: each new estimate is only a step.
constexpr int iterations_per_retry = 4;
//! A frame is given up when so many retries in a row have not made the decoder 1% surer.
constexpr int patience = 5;
constexpr int most_ring_retries = 3;

struct Memory {
    SoftDecoder ldpc;
    Observations seen;
    Planes bit_prior;
    Planes ring_likelihood;
    Planes ring_prior;
    Planes by_label_bit;
    Planes moments;
    AlignedVector<float> llr;
    std::vector<Sample> mean;
    std::vector<float> energy;
    std::vector<uint8_t> bits;
    std::vector<uint8_t> message;
    std::vector<uint8_t> shaping;
};

class FrameDecoder
{
public:
    FrameDecoder(const Link& link, const FrameView& frame, FrameStatus& status, Memory& memory)
        : d_link(link), d_parts(link.parts()), d_frame(frame), d_status(status), d_memory(memory),
          d_llr(scratch(memory.llr, link.sizes().coded_bits))
    {
        d_parts.mapper.observe(frame.symbols, frame.noise, memory.seen);
        // Max-log decodes most frames, and the feedback of the others is exact.
        d_parts.demap(memory.seen, true, d_llr);
        memory.ldpc.start(d_parts.code, d_llr);
    }

    //! Up to the link's number of iterations. Returns whether every check holds.
    bool attempt(int left, int first_burst, uint8_t* message)
    {
        // One bit on an axis has nothing to learn from its neighbours.
        int burst = d_parts.scheme.alphabet.points.size() == 2 ? left : first_burst;
        while (true) {
            burst = std::min(burst, left);
            d_status.iterations += d_memory.ldpc.iterate(burst);
            left -= burst;
            if (left == 0 || d_memory.ldpc.converged()) {
                return d_memory.ldpc.message(message);
            }
            hear_ldpc();
            tell_ldpc();
            burst = iterations_between_feedback;
        }
    }

    //! Returns false if the frame is not worth another try.
    bool prepare_retry(bool channel_known)
    {
        hear_ldpc();
        int64_t confidence = 0;
        for (int i = 0; i < d_link.sizes().coded_bits; ++i) {
            confidence += static_cast<int>(std::abs(d_llr[i]) * 64);
        }
        if (confidence > d_best_confidence + d_best_confidence / 100) {
            d_best_confidence = confidence;
            d_stalls = 0;
        } else if (++d_stalls == patience) {
            return false;
        }
        if (!channel_known) {
            estimate_again();
        }
        tell_ldpc();
        return true;
    }

    //! No check tells when the paper's shaping words are wrong, so doubt alone asks for a better
    //! channel, which the decoded labels give.
    void settle_rings(const uint8_t* message, int retries, uint8_t* shaping)
    {
        constexpr float known = 20;
        const FrameSizes& size = d_link.sizes();
        uint8_t* codeword = scratch(d_memory.bits, size.coded_bits + size.ring_choices);
        uint8_t* rings = codeword + size.coded_bits;
        d_parts.code.encode(message, codeword);
        while (!rings_from_labels(d_parts, d_frame.symbols, d_frame.noise, codeword, rings) &&
               retries-- > 0) {
            std::transform(codeword, rings, d_llr,
                           [](uint8_t bit) { return bit != 0 ? -known : known; });
            d_parts.mapper.from_codeword(d_llr, d_memory.bit_prior);
            estimate_again();
        }
        shaping_from_rings(d_parts, rings, shaping);
    }

private:
    void hear_ldpc()
    {
        d_memory.ldpc.extrinsic(d_llr);
        d_parts.mapper.from_codeword(d_llr, d_memory.bit_prior);
    }

    //! The shaping code's opinion of each ring, given the channel and the LDPC decoder.
    const Planes* ring_priors()
    {
        const Scheme& scheme = d_parts.scheme;
        if (!scheme.shaping) {
            return nullptr;
        }
        if (!d_has_ring_priors) {
            d_memory.ring_prior = d_parts.ring_priors;
            d_has_ring_priors = true;
        }
        SoftPlanes soft{&d_memory.bit_prior};
        soft.ring_likelihood = &d_memory.ring_likelihood;
        demap_exact(scheme.alphabet, d_memory.seen, soft);
        ring_extrinsics(*scheme.shaping, scheme.words, d_memory.ring_likelihood,
                        d_memory.ring_prior);
        return &d_memory.ring_prior;
    }

    void tell_ldpc()
    {
        demap_exact(d_parts.scheme.alphabet, d_memory.seen,
                    {&d_memory.bit_prior, ring_priors(), &d_memory.by_label_bit});
        d_parts.mapper.to_codeword(d_memory.by_label_bit, d_llr);
        d_memory.ldpc.update(d_llr);
    }

    void estimate_again()
    {
        SoftPlanes soft{&d_memory.bit_prior, ring_priors()};
        soft.moments = &d_memory.moments;
        demap_exact(d_parts.scheme.alphabet, d_memory.seen, soft);
        Sample* mean = scratch(d_memory.mean, d_link.sizes().data_elements);
        float* energy = scratch(d_memory.energy, d_link.sizes().data_elements);
        d_parts.mapper.to_symbols(d_memory.moments, mean, energy);
        const FrameView& f = d_frame;
        // The SNR reported stays the pilots': wrong decisions fit the noise, and would raise it.
        d_parts.estimator.from_soft_symbols(f.grid, mean, energy, f.channel, f.element_snr);
        d_link.equalise(f.grid, f.channel, f.element_snr, f.symbols, f.noise);
        d_parts.mapper.observe(f.symbols, f.noise, d_memory.seen);
    }

    const Link& d_link;
    const LinkParts& d_parts;
    const FrameView& d_frame;
    FrameStatus& d_status;
    Memory& d_memory;
    float* d_llr;
    bool d_has_ring_priors = false;
    int64_t d_best_confidence = 0;
    int d_stalls = 0;
};

} // namespace

void decode_iteratively(const Link& link, const FrameView& frame, bool channel_known,
                        uint8_t* payload, FrameStatus& status)
{
    status.iterations = 0;
    if (std::isnan(status.snr_db)) {
        status.ok = false;
        std::fill_n(payload, link.sizes().payload_bits, 0);
        return;
    }
    thread_local Memory memory;
    uint8_t* message = scratch(memory.message, link.sizes().message_bits);
    uint8_t* shaping = scratch(memory.shaping, link.sizes().shaping_bits);
    FrameDecoder decoder(link, frame, status, memory);
    status.ok = decoder.attempt(link.settings().iterations, iterations_before_feedback, message);
    const int retries = link.settings().retries;
    for (int retry = 0; retry < retries && !status.ok && decoder.prepare_retry(channel_known);
         ++retry) {
        status.ok = decoder.attempt(iterations_per_retry, iterations_between_feedback, message);
    }
    if (status.ok && !channel_known && link.parts().scheme.kind == Scheme::Kind::paired) {
        decoder.settle_rings(message, std::min(retries, most_ring_retries), shaping);
    } else {
        link.decode_shaping(frame.symbols, frame.noise, message, shaping);
    }
    link.join(message, shaping, payload);
}

} // namespace gr::ringshape
