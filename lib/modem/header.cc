// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/header.h"

#include "modem/burst_bits.h"
#include "ofdm/pilots.h"
#include "require.h"

namespace gr::ringshape
{
namespace
{

constexpr int header_bits = 8 * std::tuple_size_v<HeaderBytes>;
constexpr uint32_t scrambling_seed = 0x48454144;
constexpr int decoder_iterations = 30;

std::vector<int> data_elements(const BurstLayout& layout)
{
    std::vector<int> elements;
    for (int symbol = 0; symbol < layout.header_symbols; ++symbol) {
        for (int k = 0; k < layout.subcarriers; ++k) {
            if (k % HeaderCode::pilot_spacing != HeaderCode::first_pilot(symbol)) {
                elements.push_back(symbol * layout.subcarriers + k);
            }
        }
    }
    return elements;
}

} // namespace

TwoWayFields TwoWayFields::of(const Header& header)
{
    const int high = header.length >> 8;
    return {high % 4, high / 4 + 1, header.length % 256 * 16 + header.sequence / period,
            header.sequence % period};
}

Header TwoWayFields::header(int link_id) const
{
    require_range("kind", kind, first, control);
    require_range("frames", frames, 1, max_frames);
    require_range("slot", slot, 0, period - 1);
    require_range("number", number, 0, period - 1);
    return {two_way_version, link_id, ((frames - 1) * 4 + kind) * 256 + slot / 16,
            slot % 16 * period + number};
}

int frames_of(const Header& header, const Link& link)
{
    return header.version == two_way_version ? TwoWayFields::of(header).frames
                                             : frames_for(link, header.length);
}

int redundancy_version(const Header& header)
{
    const bool is_second = TwoWayFields::of(header).kind == TwoWayFields::second_version;
    return header.version == two_way_version && is_second ? 1 : 0;
}

HeaderBytes to_bytes(const Header& header)
{
    const auto byte = [](int value) { return static_cast<uint8_t>(value); };
    return {byte(header.version), byte(header.link_id),       byte(header.length >> 8),
            byte(header.length),  byte(header.sequence >> 8), byte(header.sequence)};
}

Header to_header(const HeaderBytes& bytes)
{
    return {bytes[0], bytes[1], bytes[2] << 8 | bytes[3], bytes[4] << 8 | bytes[5]};
}

HeaderCode::HeaderCode(const BurstLayout& layout)
    : d_scrambling(gold_qpsk(scrambling_seed, layout.header_symbols * layout.subcarriers)),
      d_data_elements(data_elements(layout)),
      d_code(header_bits, 2 * static_cast<int>(d_data_elements.size()), 2, "crc16", 0, 2),
      d_codeword(d_code.coded_bits()), d_llr(d_code.coded_bits())
{
}

int HeaderCode::first_pilot(int symbol)
{
    // Neighbouring symbols fill each other's widest gaps.
    constexpr std::array<int, pilot_spacing> order{1, 3, 0, 2};
    return order[symbol % pilot_spacing];
}

void HeaderCode::encode(const Header& header, Sample* elements)
{
    std::array<uint8_t, header_bits> message{};
    unpack_bytes(to_bytes(header).data(), header_bits / 8, message.data());
    d_code.encode(message.data(), d_codeword.data());
    std::copy(d_scrambling.begin(), d_scrambling.end(), elements);
    const uint8_t* bits = d_codeword.data();
    for (const int element : d_data_elements) {
        elements[element] = {d_scrambling[element].real() * static_cast<float>(1 - 2 * bits[0]),
                             d_scrambling[element].imag() * static_cast<float>(1 - 2 * bits[1])};
        bits += 2;
    }
}

std::optional<Header> HeaderCode::decode(const Sample* matched)
{
    float* llr = d_llr.data();
    for (const int element : d_data_elements) {
        *llr++ = 4 * matched[element].real() * d_scrambling[element].real();
        *llr++ = 4 * matched[element].imag() * d_scrambling[element].imag();
    }
    std::array<uint8_t, header_bits> message{};
    uint8_t ok = 0;
    int iterations = 0;
    d_code.decode(d_llr.data(), message.data(), &ok, &iterations, 1, decoder_iterations);
    HeaderBytes bytes{};
    pack_bytes(message.data(), header_bits / 8, bytes.data());
    // Zeros pass every check, and are what a decoder makes of silence. No version is 0.
    if (ok == 0 || bytes[0] == 0) {
        return std::nullopt;
    }
    return to_header(bytes);
}

} // namespace gr::ringshape
