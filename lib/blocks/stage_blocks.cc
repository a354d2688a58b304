// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link_parts.h"
#include "stage_block.h"

#include <gnuradio/ringshape/stage_blocks.h>

#include <tuple>

namespace gr::ringshape
{
namespace
{

using Stage = StageBlock::Stage;

link_block::sptr make_stage(const char* name, const Link& link,
                            const StageBlock::Describe& describe, bool pads = false)
{
    return gnuradio::make_block_sptr<StageBlock>(name, link, describe, pads);
}

//! The stage's arguments are the inputs, then the outputs.
template <class... Items>
auto on_ports(const Link& link, void (Link::*stage)(Items*...) const)
{
    return [link, stage](StageBlock& io, size_t frame) {
        auto next = [port = size_t{0}]() mutable { return port++; }; // braces keep the order
        std::apply(stage,
                   std::tuple<const Link&, Items*...>{link, io.port<Items>(next(), frame)...});
    };
}

void report_snr(FrameBlock& io, size_t port, size_t frame, float snr_db)
{
    static const pmt::pmt_t key = pmt::intern("frame_snr_db");
    *io.out<float>(port, frame) = snr_db;
    io.tag_frame(frame, key, pmt::from_double(snr_db));
}

void report_decoding(StageBlock& io, size_t port, size_t frame, const FrameStatus& status)
{
    static const pmt::pmt_t ok_key = pmt::intern("frame_ok");
    static const pmt::pmt_t iterations_key = pmt::intern("frame_iterations");
    *io.out<uint8_t>(port, frame) = status.ok ? 1 : 0;
    io.note_outcome(status.ok);
    io.tag_frame(frame, ok_key, pmt::from_bool(status.ok));
    io.tag_frame(frame, iterations_key, pmt::from_long(status.iterations));
}

auto demodulating(const Link& link)
{
    return [link](StageBlock& io, size_t f) {
        io.alignment.look(link, io.in<Sample>(0, f));
        link.demodulate(io.in<Sample>(0, f), io.out<Sample>(0, f));
    };
}

auto estimating(const Link& link)
{
    return [link](StageBlock& io, size_t f) {
        report_snr(io, 2, f,
                   link.estimate(io.in<Sample>(0, f), io.out<Sample>(0, f), io.out<float>(1, f)));
    };
}

auto decoding(const Link& link)
{
    return [link](StageBlock& io, size_t f) {
        FrameStatus status;
        link.decode_ldpc(io.in<float>(0, f), io.out<uint8_t>(0, f), &status);
        report_decoding(io, 1, f, status);
    };
}

auto detecting(const Link& link, int antennas)
{
    return [link, antennas](StageBlock& io, size_t f) {
        thread_local AlignedVector<Sample> memory;
        const size_t elements = link.sizes().grid_elements;
        Sample* grids = scratch(memory, antennas * elements);
        for (int antenna = 0; antenna < antennas; ++antenna) {
            std::copy_n(io.in<Sample>(antenna, f), elements, grids + antenna * elements);
        }
        const FrameStatus status = link.parts().detector->detect(
            grids, antennas, nullptr, io.out<uint8_t>(0, f), io.out<Sample>(3, f));
        report_decoding(io, 1, f, status);
        report_snr(io, 2, f, status.snr_db);
    };
}

} // namespace

link_block::sptr payload_splitter(const Link& link, bool pad)
{
    const auto describe = [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.payload},
                {p.plain, p.shaping.optional_if(p.shaping.items == 0)},
                on_ports(l, &Link::split)};
    };
    return make_stage("payload_splitter", link, describe, pad);
}

link_block::sptr shaping_encoder(const Link& link)
{
    return make_stage("shaping_encoder", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.shaping}, {p.rings}, on_ports(l, &Link::encode_shaping)};
    });
}

link_block::sptr ldpc_encoder(const Link& link)
{
    return make_stage("ldpc_encoder", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.plain, p.rings.optional_if(!p.coded_rings)},
                {p.codeword},
                on_ports(l, &Link::encode_ldpc)};
    });
}

link_block::sptr ring_mapper(const Link& link)
{
    return make_stage("ring_mapper", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.codeword, p.rings.optional_if(p.coded_rings || p.rings.items == 0)},
                {p.symbols},
                on_ports(l, &Link::map)};
    });
}

link_block::sptr ofdm_modulator(const Link& link)
{
    return make_stage("ofdm_modulator", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.symbols}, {p.samples}, on_ports(l, &Link::modulate)};
    });
}

link_block::sptr ofdm_demodulator(const Link& link)
{
    return make_stage("ofdm_demodulator", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.samples}, {p.grid}, demodulating(l)};
    });
}

link_block::sptr channel_estimator(const Link& link)
{
    return make_stage("channel_estimator", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.grid}, {p.channel, p.quality.optional_if(true), p.snr_db}, estimating(l)};
    });
}

link_block::sptr equaliser(const Link& link)
{
    return make_stage("equaliser", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.grid, p.channel, p.quality},
                {p.symbols, p.noise.optional_if(true)},
                on_ports(l, &Link::equalise)};
    });
}

link_block::sptr shaped_demapper(const Link& link)
{
    return make_stage("shaped_demapper", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.symbols, p.noise}, {p.llr}, on_ports(l, &Link::demap)};
    });
}

link_block::sptr ldpc_decoder(const Link& link)
{
    return make_stage("ldpc_decoder", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.llr}, {p.message, p.ok}, decoding(l)};
    });
}

link_block::sptr shaping_decoder(const Link& link)
{
    return make_stage("shaping_decoder", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.symbols, p.noise, p.message}, {p.shaping}, on_ports(l, &Link::decode_shaping)};
    });
}

link_block::sptr payload_joiner(const Link& link)
{
    return make_stage("payload_joiner", link, [](const Link& l, const LinkPorts& p) -> Stage {
        return {{p.message, p.shaping.optional_if(p.shaping.items == 0)},
                {p.payload},
                on_ports(l, &Link::join)};
    });
}

link_block::sptr iterative_decoder(const Link& link)
{
    // A change of link cannot change the wiring, so the first link's antennas stay.
    const auto describe = [antennas = link.sizes().antennas](const Link& l,
                                                             const LinkPorts& p) -> Stage {
        return {PortList(antennas, p.grid),
                {p.payload, p.ok, p.snr_db, p.channel.optional_if(true)},
                detecting(l, antennas)};
    };
    return make_stage("iterative_decoder", link, describe);
}

} // namespace gr::ringshape
