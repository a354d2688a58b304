// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::ringshape
{

//! TS 38.212 section 7.2: CRC, segmentation, LDPC, rate matching and concatenation. Immutable.
class TransportCode
{
public:
    //! `message_bits` excludes every CRC. `crc` is "none" or a CRC's name, such as "crc16".
    //! `base_graph` 0 chooses as the standard does. Any message length is accepted.
    TransportCode(int message_bits, int coded_bits, int bits_per_symbol, const std::string& crc,
                  int rv = 0, int base_graph = 0);

    int message_bits() const;
    int coded_bits() const;
    int code_blocks() const;
    //! For each coded bit, the message bit that it is a copy of, or -1 for CRC and parity.
    const std::vector<int>& sources() const;
    //! Whether a word without noise decodes. It does not if too much of it is left unsent, as
    //! with rates near 1, or with rv 1 or 2 at any but low rates.
    bool decodable(int max_iterations) const;

    //! This code of rv 0, read twice as far from the circular buffer and not interleaved.
    TransportCode doubled() const;
    struct Halves {
        std::vector<int> first; //!< for each coded bit of this code
        //! The rest, the blocks mixed, by their worth: new bits, scattered, then repeated ones
        //! backwards, since the last had the weakest places on the constellation.
        std::vector<int> second;
    };
    //! The coded bits of doubled().
    Halves halves_of(const TransportCode& doubled) const;

    void encode(const uint8_t* message, uint8_t* codeword) const;
    //! `ok`: every parity check and CRC holds. `iterations`: the most that a block took.
    void decode(const float* llr, uint8_t* message, uint8_t* ok, int* iterations, size_t count,
                int max_iterations) const;

private:
    friend class SoftDecoder;
    struct Layout;
    std::shared_ptr<const Layout> d_layout;
};

//! Decodes one transport block in steps, for receivers that feed soft information back.
//! Reusable for any code without allocating again; one per thread.
class SoftDecoder
{
public:
    SoftDecoder();
    ~SoftDecoder();

    //! Forgets everything and takes coded_bits LLRs. `code` must outlive the decoding.
    void start(const TransportCode& code, const float* llr);
    //! Replaces the input LLRs and keeps the check messages.
    void update(const float* llr);
    //! Runs until all parity checks hold, `limit` iterations at most. Returns how many it ran.
    int iterate(int limit);
    //! Whether all parity checks hold, so that more iterations change nothing.
    bool converged() const;
    //! The code's opinion of each coded bit, without that bit's own input.
    void extrinsic(float* llr) const;
    //! Hard decisions. Returns whether every parity check and CRC holds.
    bool message(uint8_t* bits) const;

private:
    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::ringshape
