// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ringshape/stage_blocks.h>

#include <iostream>
#include <vector>

int main()
{
    namespace rs = gr::ringshape;
    rs::LinkSettings settings;
    settings.rings = "pinwheel";
    const rs::Link link(settings);

    std::vector<uint8_t> sent(link.sizes().payload_bits, 1);
    std::vector<uint8_t> received(sent.size());
    std::vector<rs::Sample> samples(link.sizes().frame_samples);
    rs::FrameStatus status;
    link.transmit(sent.data(), samples.data());
    link.receive(samples.data(), received.data(), &status);

    std::cout << sent.size() << ' ' << rs::ldpc_decoder(link)->name() << '\n';
    return status.ok && received == sent ? 0 : 1;
}
