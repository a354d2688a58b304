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
//! A log-likelihood ratio past which a decision counts as sure.
constexpr float sure = 20;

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
};

class FrameDecoder
{
public:
    FrameDecoder(const Link& link, const FrameView& frame, FrameStatus& status, Memory& memory)
        : d_link(link), d_parts(link.parts()), d_frame(frame), d_status(status), d_memory(memory),
          d_llr(scratch(memory.llr, link.sizes().coded_bits))
    {
        d_parts.mapper.observe(frame.symbols, frame.noise, memory.seen);
        d_parts.demap(memory.seen, d_llr);
        memory.ldpc.start(d_parts.code, d_llr);
    }

    //! Up to the link's number of iterations. Returns whether every check holds.
    bool attempt(int first_burst, uint8_t* message)
    {
        int left = d_parts.settings.iterations;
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

    void prepare_retry()
    {
        hear_ldpc();
        estimate_again();
        tell_ldpc();
    }

    //! No check tells when the paper's shaping words are wrong, so doubt alone asks for a better
    //! channel, which the decoded labels give.
    void settle_rings(const uint8_t* message, int retries)
    {
        const FrameSizes& size = d_link.sizes();
        uint8_t* codeword = scratch(d_memory.bits, size.coded_bits + size.ring_choices);
        uint8_t* rings = codeword + size.coded_bits;
        d_parts.code.encode(message, codeword);
        while (retries-- > 0 &&
               rings_from_labels(d_parts, d_frame.symbols, d_frame.noise, codeword, rings) < sure) {
            std::transform(codeword, rings, d_llr,
                           [](uint8_t bit) { return bit != 0 ? -sure : sure; });
            d_parts.mapper.from_codeword(d_llr, d_memory.bit_prior);
            estimate_again();
        }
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
        d_status.snr_db =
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
};

} // namespace

void decode_iteratively(const Link& link, const FrameView& frame, int retries, uint8_t* message,
                        FrameStatus& status)
{
    status.iterations = 0;
    if (std::isnan(status.snr_db)) {
        status.ok = false;
        std::fill_n(message, link.sizes().message_bits, 0);
        return;
    }
    thread_local Memory memory;
    FrameDecoder decoder(link, frame, status, memory);
    status.ok = decoder.attempt(iterations_before_feedback, message);
    for (int retry = 0; retry < retries && !status.ok; ++retry) {
        decoder.prepare_retry();
        status.ok = decoder.attempt(iterations_between_feedback, message);
    }
    if (status.ok && link.parts().scheme.kind == Scheme::Kind::paired) {
        decoder.settle_rings(message, retries);
    }
}

} // namespace gr::ringshape
