// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/transport_code.h"
#include "modem/burst_layout.h"

#include <array>
#include <optional>

namespace gr::ringshape
{

constexpr int burst_format_version = 1;
//! In its headers the length counts frames, and the sequence number is that of the first.
constexpr int frame_stream_version = 129;
constexpr int two_way_version = 2;
constexpr int sequence_period = 1 << 16;

struct Header {
    int version = burst_format_version;
    int link_id = 0;
    int length = 0; //!< bytes, without the CRC
    int sequence = 0;
};

//! What length and sequence hold in a burst of the two-way link, whose frames stand alone.
struct TwoWayFields {
    enum Kind : int { first, repeat, second_version, control };
    static constexpr int period = 1 << 12; //!< of both numbers
    static constexpr int max_frames = 64;

    int kind;
    int frames;
    int slot;   //!< of the first frame: it counts all that were sent
    int number; //!< the slot in which that frame was first sent

    static TwoWayFields of(const Header& header);
    //! Throws std::invalid_argument.
    Header header(int link_id) const;
};

int frames_of(const Header& header, const Link& link);
int redundancy_version(const Header& header);

//! The fields in the order above, big-endian: one, one, two and two bytes.
using HeaderBytes = std::array<uint8_t, 6>;
HeaderBytes to_bytes(const Header& header);
Header to_header(const HeaderBytes& bytes);

//! A header to the elements of its OFDM symbols, frequency first, and back.
class HeaderCode
{
public:
    static constexpr int pilot_spacing = 4;

    explicit HeaderCode(const BurstLayout& layout);

    int elements() const { return static_cast<int>(d_scrambling.size()); }
    //! The lowest subcarrier with a pilot in this symbol.
    static int first_pilot(int symbol);
    Sample pilot(int element) const { return d_scrambling[element]; }

    void encode(const Header& header, Sample* elements);
    //! Takes each element times the channel's conjugate, over the noise variance.
    std::optional<Header> decode(const Sample* matched);

private:
    //! QPSK from the Gold sequence: the pilots, and the signs that scramble the rest.
    std::vector<Sample> d_scrambling;
    std::vector<int> d_data_elements;
    TransportCode d_code;
    std::vector<uint8_t> d_codeword;
    std::vector<float> d_llr;
};

} // namespace gr::ringshape
