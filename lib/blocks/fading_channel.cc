// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"

#include <gnuradio/ringshape/fading_channel.h>

#include <mutex>

namespace gr::ringshape
{

namespace
{

class FadingChannelBlock : public fading_channel, public FrameBlock
{
public:
    FadingChannelBlock(const FrameSizes& sizes, const ChannelSettings& settings,
                       const PortList& port)
        : gr::block("fading_channel", signature_of(port), signature_of(port)),
          FrameBlock(port, port), d_step(port[0].items),
          d_channel(settings, sizes.sample_rate, sizes.fft_size, sizes.subcarriers)
    {
    }

    void set_snr_db(double snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.set_snr_db(snr_db);
    }

    void set_doppler_hz(double doppler_hz) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.set_doppler_hz(doppler_hz);
    }

    int latency() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_channel.latency();
    }

private:
    void process(size_t frames) override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.apply(in<Sample>(0), out<Sample>(0), frames * d_step);
    }

    void rewind() override
    {
        const std::lock_guard lock(d_mutex);
        d_channel.seek(0);
    }

    size_t d_step;
    mutable std::mutex d_mutex;
    Channel d_channel;
};

} // namespace

fading_channel::sptr fading_channel::make(const Link& link, const ChannelSettings& settings)
{
    const PortList port{
        port_of<Sample>("samples", settings.causal ? 1 : link.sizes().frame_samples)};
    return gnuradio::make_block_sptr<FadingChannelBlock>(link.sizes(), settings, port);
}

} // namespace gr::ringshape
