// SPDX-License-Identifier: GPL-3.0-or-later
// Demapper, shaping code and LDPC decoder exchange extrinsic information. While a frame fails but
// makes progress, the channel is estimated again from the soft symbols.
#include "fec/soft_bits.h"
#include "link/detector.h"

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
constexpr int most_stalled_retries = 5;
constexpr int most_ring_retries = 3;

//! Of the message's bits, the least share that the demapper must give after so many retries. Each
//! raises it; of the frames under this line, fewer than one in a hundred would decode in the end.
double least_information(int retries)
{
    return retries == 0 ? 0.62 : std::min({0.66 + 0.04 * retries, 0.72 + 0.022 * retries, 0.96});
}

bool can_refine(const ReceivedFrame& frame, const Equaliser& equaliser)
{
    return !frame.is_channel_known || equaliser.cancels_interference();
}

ChannelPrior prior_of(const LinkSettings& settings)
{
    ChannelPrior prior = adaptive_prior(settings);
    prior.data_aided = settings.retries > 0;
    return prior;
}

class IterativeDetector : public Detector
{
public:
    explicit IterativeDetector(const Parts& parts) : Detector(parts, prior_of(parts.settings)) {}

    bool is_single_pass() const override { return false; }

private:
    void decode(const ReceivedFrame& frame, const Equaliser& equaliser,
                const Decisions& decisions) const override
    {
        if (std::isnan(decisions.status.snr_db)) {
            std::fill_n(decisions.message, d_modulation.sizes().message_bits, 0);
            std::fill_n(decisions.shaping, d_modulation.sizes().shaping_bits, 0);
            return;
        }
        thread_local SoftBuffer buffer;
        d_modulation.start(frame.symbols, frame.noise, buffer);
        decode_message(frame, equaliser, buffer, decisions);
        // No check tells when the paper's shaping words are wrong, so doubt alone asks for a
        // better channel, which the decoded labels give.
        const bool may_retry = decisions.status.ok && can_refine(frame, equaliser);
        for (int retry = 0;; ++retry) {
            if (d_modulation.decode_shaping(frame.symbols, frame.noise, decisions.message,
                                            decisions.shaping) ||
                !may_retry ||
                retry == std::min({d_settings.retries, frame.effort.retries, most_ring_retries})) {
                return;
            }
            if (retry == 0) {
                d_modulation.mapper().observe(frame.symbols, frame.noise, buffer.observed);
                take_message_as_prior(decisions.message, buffer);
            }
            refine(equaliser, frame, buffer);
        }
    }

    void decode_message(const ReceivedFrame& frame, const Equaliser& equaliser, SoftBuffer& buffer,
                        const Decisions& decisions) const
    {
        const int iterations = std::min(d_settings.iterations, frame.effort.iterations);
        const int retries = std::min(d_settings.retries, frame.effort.retries);
        const int first = std::min(iterations_before_feedback, iterations);
        decisions.status.iterations = buffer.decoder.iterate(first);
        if (buffer.decoder.converged()) {
            decisions.status.ok = buffer.decoder.message(decisions.message);
        }
        if (decisions.status.ok) {
            return;
        }
        d_modulation.mapper().observe(frame.symbols, frame.noise, buffer.observed);
        double share = buffer.decoder.converged() ? 1 : information_share(buffer);
        // Too little information is cured by a better channel sooner than by more iterations.
        const bool hurries = share < 0.9 && retries > 0;
        iterate(hurries ? 0 : iterations - first, 0, buffer, decisions);
        double best_reliability = 0;
        for (int retry = 0, stalled = 0;
             retry < retries && !decisions.status.ok &&
             share * equaliser.hidden_gain() >= least_information(retry);
             ++retry) {
            take_extrinsic_as_prior(buffer);
            const double reliability =
                total_magnitude(buffer.llr.data(), d_modulation.sizes().coded_bits);
            if (reliability > 1.01 * best_reliability) {
                best_reliability = reliability;
                stalled = 0;
            } else if (++stalled == most_stalled_retries) {
                break;
            }
            if (can_refine(frame, equaliser)) {
                refine(equaliser, frame, buffer);
            }
            d_modulation.update_decoder(buffer);
            share = information_share(buffer);
            iterate(iterations_per_retry, iterations_between_feedback, buffer, decisions);
        }
    }

    double information_share(const SoftBuffer& buffer) const
    {
        const FrameSizes& sizes = d_modulation.sizes();
        return information(buffer.llr.data(), sizes.coded_bits) / sizes.message_bits;
    }

    //! Up to `left` LDPC iterations, with feedback to the demapper first after `step` of them.
    void iterate(int left, int step, SoftBuffer& buffer, const Decisions& decisions) const
    {
        // One bit on an axis has nothing to learn from its neighbours.
        const Alphabet& alphabet = d_modulation.mapper().alphabet();
        step = alphabet.points.size() == (alphabet.real_bits != 0 ? 4 : 2) ? left : step;
        while (true) {
            step = std::min(step, left);
            decisions.status.iterations += step > 0 ? buffer.decoder.iterate(step) : 0;
            left -= step;
            if (left == 0 || buffer.decoder.converged()) {
                break;
            }
            take_extrinsic_as_prior(buffer);
            d_modulation.update_decoder(buffer);
            step = iterations_between_feedback;
        }
        decisions.status.ok = buffer.decoder.message(decisions.message);
    }

    void take_extrinsic_as_prior(SoftBuffer& buffer) const
    {
        buffer.decoder.extrinsic(buffer.llr.data());
        d_modulation.mapper().from_codeword(buffer.llr.data(), buffer.bit_prior);
    }

    void take_message_as_prior(const uint8_t* message, SoftBuffer& buffer) const
    {
        constexpr float certain = 20; // the demapper's bound on a prior
        const int bits = d_modulation.sizes().coded_bits;
        thread_local std::vector<uint8_t> codeword;
        d_modulation.code().encode(message, scratch(codeword, bits));
        std::transform(codeword.data(), codeword.data() + bits, buffer.llr.data(),
                       [](uint8_t bit) { return bit != 0 ? -certain : certain; });
        d_modulation.mapper().from_codeword(buffer.llr.data(), buffer.bit_prior);
    }

    //! The SNR reported stays the pilots': wrong decisions fit the noise, and would raise it.
    void refine(const Equaliser& equaliser, const ReceivedFrame& frame, SoftBuffer& buffer) const
    {
        thread_local std::vector<Sample> mean;
        thread_local std::vector<float> energy;
        const int count = d_modulation.sizes().data_elements;
        d_modulation.soft_symbols(buffer, scratch(mean, count), scratch(energy, count));
        equaliser.refine(frame, mean.data(), energy.data());
        d_modulation.mapper().observe(frame.symbols, frame.noise, buffer.observed);
    }
};

const Kind<Detector> iterative("iterative", "demapping, decoding and estimation in a loop",
                               make<Detector, IterativeDetector>);

} // namespace
} // namespace gr::ringshape
