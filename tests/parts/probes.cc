// SPDX-License-Identifier: GPL-3.0-or-later
// Calls into the core that Python has no binding for.
#include "link/link_parts.h"
#include "modem/sample_window.h"

#include <numeric>

namespace rs = gr::ringshape;

//! From a window that holds the samples 1 to 10 at the positions 100 to 109.
extern "C" void read_window(int64_t position, int count, rs::Sample* out)
{
    rs::SampleWindow window;
    window.restart(100, 0);
    rs::Sample* held = window.extend(10);
    std::iota(held, held + 10, 1.F);
    window.publish(110);
    std::copy_n(window.at(position, count), count, out);
}

//! The codeword of the default link with its second redundancy version.
extern "C" void encode_both_versions(const uint8_t* message, uint8_t* codeword)
{
    const rs::LinkSettings settings;
    rs::Kind<rs::CodedModulation>::all()
        .at("none")
        ->make(settings, {864, true})
        ->encode_ldpc(message, nullptr, codeword);
}
