// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_layout.h"
#include "link/kinds.h"

namespace gr::ringshape
{

//! All that is believed about one frame while it is decoded in steps. The caller owns it.
struct SoftBuffer {
    SoftDecoder decoder;
    AlignedVector<float> llr; //!< by coded bit: what last passed between decoder and demapper
    Observations observed;    //!< for passes with feedback: Mapper::observe() fills it
    Planes bit_prior;
    Planes ring_prior;
    bool has_ring_prior = false;
    Planes ring_likelihood;
    Planes by_label_bit;
    Planes moments;
};

/*!
 * The part of a link between payload and data symbols: bit-interleaved coded modulation (BICM)
 * with the 5G LDPC code. Immutable; each call is one frame, with the arguments that Link describes.
 *
 * As it stands it sends any table of equally likely points. A kind that shapes overrides the
 * virtual functions.
 */
class CodedModulation
{
public:
    using Factory = std::unique_ptr<const CodedModulation>(const LinkSettings&, const Slot&);

    CodedModulation(const LinkSettings& settings, const Slot& slot, const FrameLayout& layout);
    virtual ~CodedModulation() = default;

    const FrameSizes& sizes() const { return d_sizes; }
    const TransportCode& code() const { return d_code; }
    const Mapper& mapper() const { return d_mapper; }
    using Distribution = std::vector<std::pair<Alphabet::Point, double>>;
    //! The points of the shaped positions and of the others, with their share of all positions.
    std::vector<std::pair<Distribution, double>> positions() const;
    //! Every symbol that can be sent, with its probability.
    Distribution constellation() const;

    virtual void encode_shaping(const uint8_t* /*shaping*/, uint8_t* /*rings*/) const {}
    virtual void encode_ldpc(const uint8_t* plain, const uint8_t* rings, uint8_t* codeword) const;
    //! Those two, then the mapper.
    void to_symbols(const uint8_t* payload, Sample* symbols) const;
    //! Without feedback: every position of a word has the shaping code's mean ring probabilities.
    void demap(const Sample* symbols, const float* noise, float* llr) const;
    //! The likeliest shaping bits, given the decoded message. Returns whether they are sure.
    virtual bool decode_shaping(const Sample* /*symbols*/, const float* /*noise*/,
                                const uint8_t* /*message*/, uint8_t* /*shaping*/) const
    {
        return true;
    }
    //! The same by the symbols alone, where they tell the rings.
    virtual void slice_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                               uint8_t* shaping) const
    {
        decode_shaping(symbols, noise, message, shaping);
    }
    virtual void join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const;

    // Iterative demapping and decoding (BICM-ID).
    //! Forgets the last frame and gives the decoder its first LLRs.
    void start(const Sample* symbols, const float* noise, SoftBuffer& buffer) const;
    //! Demaps with the buffer's bit priors, and gives the decoder the extrinsic LLRs.
    void update_decoder(SoftBuffer& buffer) const;
    //! Each data symbol's mean and mean energy, given the buffer's bit priors.
    void soft_symbols(SoftBuffer& buffer, Sample* mean, float* energy) const;

protected:
    //! The shaping code's extrinsic probability of each ring; null if all are equally likely.
    virtual const Planes* ring_priors(SoftBuffer& /*buffer*/) const { return nullptr; }

    const FrameLayout d_layout;
    const FrameSizes d_sizes;
    const TransportCode d_code;
    const std::vector<uint8_t> d_shaping_scrambling;
    const Mapper d_mapper;
    const Planes d_mean_ring_priors;

private:
    struct Plan;
    CodedModulation(const LinkSettings& settings, const FrameLayout& layout, const Plan& plan);

    bool d_max_log;
};

//! The equally likely points that the settings name: their table, or else one axis of their QAM.
Alphabet points_of(const LinkSettings& settings);

} // namespace gr::ringshape
