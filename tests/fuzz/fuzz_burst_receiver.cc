// SPDX-License-Identifier: GPL-3.0-or-later
// Feeds the burst receiver genuine, forged, cut and raw samples. After a build, from the root:
//
//   clang++-14 -std=c++17 -O2 -g -march=native -DHWY_COMPILE_ONLY_STATIC -Iinclude -Ilib
//       -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
//       -fno-sanitize-coverage=trace-cmp tests/fuzz/fuzz_burst_receiver.cc lib/modem/*.cc
//       -Lbuild/lib -lringshape-core -Wl,-rpath,$PWD/build/lib -o build/fuzz_bursts
//   build/fuzz_bursts -max_total_time=600 -len_control=0 -max_len=96 -malloc_limit_mb=8
//
// Debian has libFuzzer in libclang-rt-14-dev.
#include "modem/burst_receiver.h"
#include "modem/burst_transmitter.h"

#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>
#include <cstring>
#include <set>

namespace gr::ringshape
{
namespace
{

using Bytes = std::vector<uint8_t>;
using Samples = std::vector<Sample>;

BurstLinks links_on(int resource_blocks)
{
    LinkSettings plain;
    plain.resource_blocks = resource_blocks;
    plain.iterations = 2;
    LinkSettings rings = plain;
    rings.rings = "pinwheel";
    rings.receiver = "aided";
    LinkSettings tiny = plain;
    tiny.pilots = "type2";
    tiny.additional_positions = 0;
    tiny.payload_bits = 43;
    return {{0, "plain", Link(plain)}, {1, "rings", Link(rings)}, {2, "tiny", Link(tiny)}};
}

Samples forged_opening(FuzzedDataProvider& input, const BurstLayout& layout)
{
    const Header header{input.ConsumeIntegralInRange(0, 2), input.ConsumeIntegralInRange(0, 3),
                        input.ConsumeIntegral<uint16_t>(), input.ConsumeIntegral<uint16_t>()};
    Samples samples;
    BurstOpening(layout).make(header, samples);
    return samples;
}

Samples genuine_burst(FuzzedDataProvider& input, BurstTransmitter& transmitter,
                      std::set<Bytes>& sent)
{
    const BurstLink& link = transmitter.link(input.PickValueInArray({"plain", "rings", "tiny"}));
    const int longest = 3 * link.link.sizes().payload_bits / 8;
    const Bytes packet(input.ConsumeIntegralInRange(0, longest), input.ConsumeIntegral<uint8_t>());
    sent.insert(packet);
    Samples samples(transmitter.start(link, packet.data(), packet.size()));
    transmitter.read(samples.data(), static_cast<int64_t>(samples.size()));
    return samples;
}

Samples raw_pattern(FuzzedDataProvider& input)
{
    std::vector<Sample> pattern(input.ConsumeIntegralInRange(1, 3));
    input.ConsumeData(pattern.data(), pattern.size() * sizeof(Sample));
    Samples samples(input.ConsumeIntegralInRange(0, 6000));
    for (size_t i = 0; i < samples.size(); ++i) {
        samples[i] = pattern[i % pattern.size()];
    }
    return samples;
}

//! Turns, scales and cuts the piece, and adds it to the stream or on top of the stream's end.
void mix_in(FuzzedDataProvider& input, Samples piece, Samples& stream)
{
    if (input.ConsumeBool()) {
        rotate(piece.data(), static_cast<int>(piece.size()), input.ConsumeIntegral<int8_t>() / 64.F,
               std::pow(10.0, input.ConsumeIntegral<int8_t>() / 8.0), 0,
               input.ConsumeIntegral<int16_t>() / 5e5, piece.data());
    }
    if (input.ConsumeBool()) {
        const auto first = piece.begin() + input.ConsumeIntegralInRange<int>(0, piece.size());
        piece.erase(first, first + input.ConsumeIntegralInRange<int>(0, piece.end() - first));
    }
    const size_t start =
        stream.size() -
        (input.ConsumeBool() ? input.ConsumeIntegralInRange<size_t>(0, stream.size()) : 0);
    stream.resize(std::max(stream.size(), start + piece.size()));
    for (size_t i = 0; i < piece.size(); ++i) {
        stream[start + i] += piece[i];
    }
}

void check(bool holds)
{
    if (!holds) {
        std::abort();
    }
}

std::vector<Bytes> receive_in_pieces(const BurstLinks& links, const Samples& stream, size_t gap_at,
                                     size_t piece, const std::set<Bytes>& sent)
{
    std::vector<Bytes> packets;
    BurstReceiver receiver(links, {1, 0.1});
    receiver.on_packet = [&](const ReceivedPacket& packet) {
        packets.emplace_back(packet.data, packet.data + packet.length);
        check(!packet.crc_ok || sent.count(packets.back()) == 1);
        check(std::isfinite(packet.snr_db + packet.carrier_offset_hz + packet.clock_offset_ppm +
                            packet.level_db));
    };
    size_t done = 0;
    for (const size_t end : {gap_at, stream.size()}) {
        while (done < end) {
            const size_t count = std::min(piece, end - done);
            receiver.receive({stream.data() + done}, count);
            done += count;
        }
        receiver.flush();
    }
    uint64_t outcomes = 0;
    PacketCounters counters = receiver.counters();
    for (const char* name :
         {"header_failures", "unknown_links", "crc_failures", "truncated", "packets"}) {
        outcomes += std::get<uint64_t>(counters[name]);
    }
    check(outcomes == std::get<uint64_t>(counters["bursts"]));
    return packets;
}

void try_input(FuzzedDataProvider& input)
{
    static const std::vector<BurstLinks> grids{links_on(6), links_on(1), links_on(3), links_on(13)};
    const BurstLinks& links = grids[input.ConsumeIntegralInRange<size_t>(0, grids.size() - 1)];
    const auto piece = input.ConsumeIntegralInRange<size_t>(7, 3000);
    const auto gap_at = input.ConsumeIntegral<uint16_t>();
    BurstTransmitter transmitter(links, 12);
    std::set<Bytes> sent;
    Samples stream;
    while (input.remaining_bytes() > 0 && stream.size() < 16000) {
        const int kind = input.ConsumeIntegralInRange(0, 2);
        Samples next = kind == 0   ? genuine_burst(input, transmitter, sent)
                       : kind == 1 ? forged_opening(input, transmitter.layout())
                                   : raw_pattern(input);
        mix_in(input, std::move(next), stream);
    }
    const size_t gap = std::min<size_t>(gap_at, stream.size());
    check(receive_in_pieces(links, stream, gap, piece, sent) ==
          receive_in_pieces(links, stream, gap, stream.size(), sent));
}

} // namespace
} // namespace gr::ringshape

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    gr::ringshape::try_input(input);
    return 0;
}
