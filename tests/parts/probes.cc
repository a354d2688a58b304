// SPDX-License-Identifier: GPL-3.0-or-later
// Calls into the core that Python has no binding for.
#include "fec/soft_bits.h"
#include "link/link_parts.h"
#include "modem/kernels.h"
#include "modem/sample_window.h"
#include "ofdm/fft.h"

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

extern "C" void transform(const rs::Sample* in, int size, bool is_forward, rs::Sample* out)
{
    rs::AlignedVector<rs::Sample> bins(size);
    rs::Fft(size, is_forward ? rs::Fft::Direction::forward
                             : rs::Fft::Direction::inverse)(in, bins.data());
    std::copy(bins.begin(), bins.end(), out);
}

extern "C" void reorder(const int* sources, int count, const float* from, float* to)
{
    rs::Reordering({sources, sources + count}).gather(from, to);
}

extern "C" void summarise(const float* values, int count, int rank, double* out)
{
    out[0] = rs::order_statistic(values, count, rank);
    out[1] = rs::total_magnitude(values, count);
    out[2] = rs::information(values, count);
}
