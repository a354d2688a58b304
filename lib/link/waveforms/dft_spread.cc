// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/waveforms/spread.h"

namespace gr::ringshape
{
namespace
{

//! Whole symbols of random pilots would have OFDM's peaks.
Pilots low_peak_pilots(const LinkSettings& settings)
{
    Pilots pilots = pilots_of(settings);
    if (settings.pilots == "kronecker") {
        use_low_peak_sequence(pilots, settings.n_id);
    }
    return pilots;
}

class DftSpreadWaveform : public SpreadWaveform
{
public:
    explicit DftSpreadWaveform(const LinkSettings& settings)
        : SpreadWaveform(settings, low_peak_pilots(settings)), d_dft(grid())
    {
    }

private:
    const Spreading& spreading() const override { return d_dft; }

    SymbolDft d_dft;
};

const Kind<Waveform> dft_spread("dft-s-ofdm", "5G's transform precoding, with lower peaks",
                                make<Waveform, DftSpreadWaveform>);

} // namespace

} // namespace gr::ringshape
