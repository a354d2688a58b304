// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link_settings.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::ringshape
{

using Sample = std::complex<float>;

//! Items per frame at each point of the chain.
struct FrameSizes {
    int payload_bits = 0;  //!< plain_bits + shaping_bits
    int plain_bits = 0;    //!< payload that goes straight to the LDPC encoder
    int shaping_bits = 0;  //!< payload that chooses the shaping words; 0 without rings
    int ring_choices = 0;  //!< words times their length; 0 without rings
    int message_bits = 0;  //!< LDPC message without CRC: plain bits, and coded rings' labels
    int coded_bits = 0;    //!< n
    int checked_bits = 0;  //!< leading payload bits that `ok` vouches for
    int data_elements = 0; //!< resource elements without pilots, filler included
    int subcarriers = 0;
    int grid_elements = 0; //!< 14 symbols of `subcarriers`, frequency first
    int fft_size = 0;
    int cyclic_prefix = 0; //!< the short one
    int frame_samples = 0; //!< always 15 times fft_size
    double sample_rate = 0;
    int rings = 1; //!< values that a ring choice can take
    int antennas = 1;
    int received_samples = 0;  //!< frame_samples for each antenna, one antenna after another
    int received_elements = 0; //!< the same for grid_elements
};

struct FrameStatus {
    bool ok = false;
    float snr_db = 0; //!< of this frame's fade; NaN where the frame holds no usable signal
    int iterations = 0;
};

struct LinkParts;

/*!
 * One frame from bits to samples and back, whole or stage by stage.
 *
 * Immutable: threads may share it. Bits are one to a byte, LLRs are log P(0)/P(1), and a frame's
 * result never depends on other frames. The FFT is unitary and the mean energy of an occupied
 * element is 1, so noise of variance 10^(-SNR/10) per sample gives that SNR.
 */
class Link
{
public:
    //! Throws std::invalid_argument with the offending value and what is allowed.
    explicit Link(const LinkSettings& settings);

    const LinkSettings& settings() const;
    const FrameSizes& sizes() const;

    void transmit(const uint8_t* payload, Sample* samples, size_t frames = 1) const;
    //! Takes received_samples a frame.
    void receive(const Sample* samples, uint8_t* payload, FrameStatus* status,
                 size_t frames = 1) const;
    //! All that follows demodulate(), with any receiver. It takes received_elements a frame.
    //! `channel`, if given, gets the first antenna's estimate.
    void receive_grid(const Sample* grid, uint8_t* payload, FrameStatus* status, size_t frames = 1,
                      Sample* channel = nullptr) const;

    // The transmitter's stages, one frame a call. A pointer to zero items may be null.
    void split(const uint8_t* payload, uint8_t* plain, uint8_t* shaping) const;
    void encode_shaping(const uint8_t* shaping, uint8_t* rings) const;
    //! Only coded rings read `rings` here.
    void encode_ldpc(const uint8_t* plain, const uint8_t* rings, uint8_t* codeword) const;
    //! Only the paper's rings read `rings` here.
    void map(const uint8_t* codeword, const uint8_t* rings, Sample* symbols) const;
    void modulate(const Sample* symbols, Sample* samples) const;

    // The stages of the `paper` and `aided` receivers. `iterative` loops over the same ones.
    // The first three take one antenna.
    void demodulate(const Sample* samples, Sample* grid) const;
    //! Per grid element: the channel, and the SINR: its power over noise plus estimation error.
    //! Returns the frame's SNR in dB.
    float estimate(const Sample* grid, Sample* channel, float* element_snr) const;
    //! Per data element: the equalised symbol and its noise variance.
    void equalise(const Sample* grid, const Sample* channel, const float* element_snr,
                  Sample* symbols, float* noise) const;
    void demap(const Sample* symbols, const float* noise, float* llr) const;
    //! Sets `ok` and `iterations` of each status.
    void decode_ldpc(const float* llr, uint8_t* message, FrameStatus* status,
                     size_t frames = 1) const;
    void decode_shaping(const Sample* symbols, const float* noise, const uint8_t* message,
                        uint8_t* shaping) const;
    void join(const uint8_t* message, const uint8_t* shaping, uint8_t* payload) const;

    //! For this library's own use; the type is not installed.
    const LinkParts& parts() const { return *d_parts; }

private:
    std::shared_ptr<const LinkParts> d_parts;
};

} // namespace gr::ringshape
