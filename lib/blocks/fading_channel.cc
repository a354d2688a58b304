// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include "link/link_channels.h"

#include <gnuradio/ringshape/fading_channel.h>

#include <mutex>
#include <set>
#include <utility>

namespace gr::ringshape
{

namespace
{

std::mutex seeds_mutex;
std::multiset<uint64_t> running_seeds;

class FadingChannelBlock : public fading_channel, public FrameBlock
{
public:
    FadingChannelBlock(const Link& link, const ChannelSettings& settings, const PortList& input,
                       const PortList& outputs)
        : gr::block("fading_channel", signature_of(input), signature_of(outputs)),
          FrameBlock(input, outputs), d_step(input[0].items),
          d_channels(channels_of(link, settings)), d_seed(settings.seed)
    {
        d_tag_delay = d_channels[0].latency();
    }

    bool start() override
    {
        const std::lock_guard lock(seeds_mutex);
        if (running_seeds.count(d_seed) > 0 && !std::exchange(d_has_warned, true)) {
            d_logger->warn("another Fading Channel has the seed {} too, so their fades and noise "
                           "are the same; for independent ones, give each its own seed",
                           d_seed);
        }
        running_seeds.insert(d_seed);
        return FrameBlock::start();
    }

    bool stop() override
    {
        const std::lock_guard lock(seeds_mutex);
        if (const auto own = running_seeds.find(d_seed); own != running_seeds.end()) {
            running_seeds.erase(own);
        }
        return FrameBlock::stop();
    }

    void set_snr_db(double snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        for (Channel& channel : d_channels) {
            channel.set_snr_db(snr_db);
        }
    }

    void set_doppler_hz(double doppler_hz) override
    {
        const std::lock_guard lock(d_mutex);
        for (Channel& channel : d_channels) {
            channel.set_doppler_hz(doppler_hz);
        }
    }

    int latency() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_channels[0].latency();
    }

private:
    void process(size_t frames) override
    {
        const std::lock_guard lock(d_mutex);
        for (size_t antenna = 0; antenna < d_channels.size(); ++antenna) {
            d_channels[antenna].apply(in<Sample>(0), out<Sample>(antenna), frames * d_step);
        }
    }

    void rewind() override
    {
        const std::lock_guard lock(d_mutex);
        for (Channel& channel : d_channels) {
            channel.seek(0);
        }
    }

    size_t d_step;
    mutable std::mutex d_mutex;
    std::deque<Channel> d_channels;
    uint64_t d_seed;
    bool d_has_warned = false;
};

} // namespace

fading_channel::sptr fading_channel::make(const Link& link, const ChannelSettings& settings)
{
    const PortList port{
        port_of<Sample>("samples", settings.causal ? 1 : link.sizes().frame_samples)};
    return gnuradio::make_block_sptr<FadingChannelBlock>(link, settings, port,
                                                         PortList(link.sizes().antennas, port[0]));
}

} // namespace gr::ringshape
