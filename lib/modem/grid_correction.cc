// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/grid_correction.h"

#include "modem/kernels.h"

namespace gr::ringshape
{

void GridCorrection::Ramp::apply(std::complex<float>* row, int width) const
{
    rotate(row, width, 0, 1, turns, turns_per_subcarrier, row);
}

void GridCorrection::apply(std::vector<std::complex<float>>& grids) const
{
    thread_local std::vector<std::complex<float>> memory;
    std::complex<float>* slopes = scratch(memory, width);
    for (int k = 0, bin = -width / 2; leakage != nullptr && k < width; ++k, ++bin) {
        slopes[k] = {0, static_cast<float>(-2 * M_PI * drift * bin)};
    }
    for (size_t symbol = 0; symbol * width < grids.size(); ++symbol) {
        std::complex<float>* row = &grids[symbol * width];
        if (leakage != nullptr) {
            leakage->cancel(row, slopes, row, row);
        }
        ramps[symbol % symbols_per_frame].apply(row, width);
    }
}

} // namespace gr::ringshape
