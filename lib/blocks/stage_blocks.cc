// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include "link_ports.h"

#include <gnuradio/ringshape/stage_blocks.h>

#include <functional>
#include <utility>

namespace gr::ringshape
{

namespace
{

//! Takes the number of a frame, or with batch_stage() the number of frames.
using StageWork = std::function<void(FrameBlock&, size_t)>;

class StageBlock : public FrameBlock
{
public:
    StageBlock(const char* name, const PortList& inputs, const PortList& outputs, StageWork work)
        : gr::block(name, signature_of(inputs), signature_of(outputs)), FrameBlock(inputs, outputs),
          d_work(std::move(work))
    {
    }

private:
    void process(size_t frames) override { d_work(*this, frames); }

    StageWork d_work;
};

gr::block_sptr batch_stage(const char* name, const PortList& inputs, const PortList& outputs,
                           const StageWork& work)
{
    return gnuradio::make_block_sptr<StageBlock>(name, inputs, outputs, work);
}

gr::block_sptr frame_stage(const char* name, const PortList& inputs, const PortList& outputs,
                           const StageWork& work)
{
    return batch_stage(name, inputs, outputs, [work](FrameBlock& io, size_t frames) {
        for (size_t frame = 0; frame < frames; ++frame) {
            work(io, frame);
        }
    });
}

void report_snr(FrameBlock& io, size_t port, size_t frame, float snr_db)
{
    static const pmt::pmt_t key = pmt::intern("frame_snr_db");
    *io.out<float>(port, frame) = snr_db;
    io.tag_frame(frame, key, pmt::from_double(snr_db));
}

void report_decoding(FrameBlock& io, size_t port, size_t frame, const FrameStatus& status)
{
    static const pmt::pmt_t ok_key = pmt::intern("frame_ok");
    static const pmt::pmt_t iterations_key = pmt::intern("frame_iterations");
    *io.out<uint8_t>(port, frame) = status.ok ? 1 : 0;
    io.tag_frame(frame, ok_key, pmt::from_bool(status.ok));
    io.tag_frame(frame, iterations_key, pmt::from_long(status.iterations));
}

} // namespace

gr::block_sptr payload_splitter(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage(
        "payload_splitter", {p.payload}, {p.plain, p.shaping.optional_if(p.shaping.items == 0)},
        [link](FrameBlock& io, size_t f) {
            link.split(io.in<uint8_t>(0, f), io.out<uint8_t>(0, f), io.out<uint8_t>(1, f));
        });
}

gr::block_sptr shaping_encoder(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("shaping_encoder", {p.shaping}, {p.rings}, [link](FrameBlock& io, size_t f) {
        link.encode_shaping(io.in<uint8_t>(0, f), io.out<uint8_t>(0, f));
    });
}

gr::block_sptr ldpc_encoder(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("ldpc_encoder", {p.plain, p.rings.optional_if(!p.coded_rings)}, {p.codeword},
                       [link](FrameBlock& io, size_t f) {
                           link.encode_ldpc(io.in<uint8_t>(0, f), io.in<uint8_t>(1, f),
                                            io.out<uint8_t>(0, f));
                       });
}

gr::block_sptr ring_mapper(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage(
        "ring_mapper", {p.codeword, p.rings.optional_if(p.coded_rings || p.rings.items == 0)},
        {p.symbols}, [link](FrameBlock& io, size_t f) {
            link.map(io.in<uint8_t>(0, f), io.in<uint8_t>(1, f), io.out<Sample>(0, f));
        });
}

gr::block_sptr ofdm_modulator(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("ofdm_modulator", {p.symbols}, {p.samples},
                       [link](FrameBlock& io, size_t f) {
                           link.modulate(io.in<Sample>(0, f), io.out<Sample>(0, f));
                       });
}

gr::block_sptr ofdm_demodulator(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("ofdm_demodulator", {p.samples}, {p.grid}, [link](FrameBlock& io, size_t f) {
        link.demodulate(io.in<Sample>(0, f), io.out<Sample>(0, f));
    });
}

gr::block_sptr channel_estimator(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage(
        "channel_estimator", {p.grid}, {p.channel, p.quality.optional_if(true), p.snr_db},
        [link](FrameBlock& io, size_t f) {
            const float snr_db =
                link.estimate(io.in<Sample>(0, f), io.out<Sample>(0, f), io.out<float>(1, f));
            report_snr(io, 2, f, snr_db);
        });
}

gr::block_sptr equaliser(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("equaliser", {p.grid, p.channel, p.quality},
                       {p.symbols, p.noise.optional_if(true)}, [link](FrameBlock& io, size_t f) {
                           link.equalise(io.in<Sample>(0, f), io.in<Sample>(1, f),
                                         io.in<float>(2, f), io.out<Sample>(0, f),
                                         io.out<float>(1, f));
                       });
}

gr::block_sptr shaped_demapper(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("shaped_demapper", {p.symbols, p.noise}, {p.llr},
                       [link](FrameBlock& io, size_t f) {
                           link.demap(io.in<Sample>(0, f), io.in<float>(1, f), io.out<float>(0, f));
                       });
}

gr::block_sptr ldpc_decoder(const Link& link)
{
    const LinkPorts p(link);
    return batch_stage(
        "ldpc_decoder", {p.llr}, {p.message, p.ok}, [link](FrameBlock& io, size_t frames) {
            std::vector<FrameStatus> status(frames);
            link.decode_ldpc(io.in<float>(0), io.out<uint8_t>(0), status.data(), frames);
            for (size_t f = 0; f < frames; ++f) {
                report_decoding(io, 1, f, status[f]);
            }
        });
}

gr::block_sptr shaping_decoder(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("shaping_decoder", {p.symbols, p.noise, p.message}, {p.shaping},
                       [link](FrameBlock& io, size_t f) {
                           link.decode_shaping(io.in<Sample>(0, f), io.in<float>(1, f),
                                               io.in<uint8_t>(2, f), io.out<uint8_t>(0, f));
                       });
}

gr::block_sptr payload_joiner(const Link& link)
{
    const LinkPorts p(link);
    return frame_stage("payload_joiner", {p.message, p.shaping.optional_if(p.shaping.items == 0)},
                       {p.payload}, [link](FrameBlock& io, size_t f) {
                           link.join(io.in<uint8_t>(0, f), io.in<uint8_t>(1, f),
                                     io.out<uint8_t>(0, f));
                       });
}

gr::block_sptr iterative_decoder(const Link& link)
{
    const LinkPorts p(link);
    return batch_stage("iterative_decoder", {p.grid},
                       {p.payload, p.ok, p.snr_db, p.channel.optional_if(true)},
                       [link](FrameBlock& io, size_t frames) {
                           std::vector<FrameStatus> status(frames);
                           link.receive_grid(io.in<Sample>(0), io.out<uint8_t>(0), status.data(),
                                             frames, io.out<Sample>(3));
                           for (size_t f = 0; f < frames; ++f) {
                               report_decoding(io, 1, f, status[f]);
                               report_snr(io, 2, f, status[f].snr_db);
                           }
                       });
}

} // namespace gr::ringshape
