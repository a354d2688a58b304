// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/spectra.h"

#include "ofdm/pilots.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::ringshape
{
namespace
{

// The banks are written for 30 kHz and scale with the subcarrier spacing.
constexpr double bank_spacing = 30e3;

Spectrum paths(const DelayProfile& profile, double spacing)
{
    const std::vector<double> powers = path_powers(profile);
    Spectrum spectrum;
    for (size_t p = 0; p < profile.size(); ++p) {
        spectrum.lines.push_back({-profile[p].delay_ns * 1e-9 * spacing, powers[p]});
    }
    return spectrum;
}

//! Power that decays from `start_ns` on, cut off a little after the cyclic prefix.
Spectrum decay(double start_ns, double spread_ns, float penalty)
{
    // Ten spreads leave out 43 dB. The prefix is 2344 ns; Veh-A's last path lies at 2510.
    constexpr double last_delay_ns = 2800;
    constexpr int steps = 64; // far finer than the 350 ns that the estimator's window resolves
    const double span = std::min(10 * spread_ns, last_delay_ns - start_ns);
    Spectrum spectrum{{}, penalty};
    double total = 0;
    for (int i = 0; i < steps; ++i) {
        const double excess = span * i / (steps - 1);
        const double power = spread_ns > 0 ? std::exp(-excess / spread_ns) : 1;
        spectrum.lines.push_back({-(start_ns + excess) * 1e-9 * bank_spacing, power});
        total += power;
    }
    for (Spectrum::Line& line : spectrum.lines) {
        line.power /= total;
    }
    return spectrum;
}

//! Jakes' spectrum, whose autocorrelation is J0(2 pi doppler t), moved to `centre_hz`.
Spectrum jakes(double doppler_hz, double spacing, float penalty, double centre_hz = 0)
{
    constexpr int angles = 32; // the sum is J0 for any lag within a frame
    const double symbol_time = 15.0 / 14 / spacing;
    Spectrum spectrum{{}, penalty};
    for (int i = 0; i < angles; ++i) {
        const double shift = centre_hz + doppler_hz * std::cos(M_PI * (i + 0.5) / angles);
        spectrum.lines.push_back({shift * symbol_time, 1.0 / angles});
    }
    return spectrum;
}

void stretch(std::vector<Spectrum>& spectra, double factor)
{
    for (Spectrum& spectrum : spectra) {
        for (Spectrum::Line& line : spectrum.lines) {
            line.rate *= factor;
        }
    }
}

//! Up to a quarter of the subcarrier spacing, and a little more for a residual CFO.
std::vector<Spectrum> fast_dopplers()
{
    std::vector<Spectrum> bank{jakes(0, bank_spacing, 0)};
    for (const double doppler_hz : {300, 800, 1500, 2500, 4000, 5800, 8000}) {
        bank.push_back(jakes(doppler_hz, bank_spacing, 0.5F));
    }
    // A few strong paths put the spectrum off centre.
    for (const double centre_hz : {-2600, 2600}) {
        bank.push_back(jakes(1800, bank_spacing, 1.5F, centre_hz));
    }
    return bank;
}

ChannelPrior as_told(const LinkSettings& settings, ChannelPrior prior)
{
    const double spacing = settings.subcarrier_spacing;
    if (!settings.profile.empty()) {
        prior.delays = {paths(settings.profile, spacing)};
    }
    if (has_comb_pilots(settings)) {
        prior.dopplers = fast_dopplers();
        prior.few_paths = true;
    }
    if (settings.doppler_hz) {
        require_range("doppler_hz", *settings.doppler_hz, 0, spacing / 4);
        prior.dopplers = {jakes(*settings.doppler_hz, spacing, 0)};
    }
    if (settings.extended_prefix) {
        stretch(prior.dopplers, 1.25 * 14 / 15); // its symbols are longer
    }
    return prior;
}

} // namespace

// A penalty is -ln of a spectrum's prior odds against the likeliest, and adds to its negative
// log-likelihood: 1 asks the pilots for odds of 3 to 1, 4 for 55 to 1 and 8 for 3,000 to 1. The
// values are empirical. They grow with the noise that a wrongly chosen spectrum would let through.

ChannelPrior veh_a_prior(const LinkSettings& settings)
{
    // Interpolating for the paper's Doppler bends a constant channel by 17%, which breaks dense
    // constellations even without noise. So it also knows a channel that plainly stands still.
    // One pilot symbol shows no motion, so there it is all that the estimator assumes.
    const double spacing = settings.subcarrier_spacing;
    ChannelPrior prior{{paths(veh_a(), spacing)}, {jakes(0, spacing, 0)}};
    if (settings.additional_positions > 0) {
        prior.dopplers = {jakes(default_doppler_hz, spacing, 0), jakes(0, spacing, 8)};
    }
    return as_told(settings, prior);
}

ChannelPrior adaptive_prior(const LinkSettings& settings)
{
    // Spreads lie a factor of about 2 apart, up to half the cyclic prefix. A frame-aligned channel
    // starts at zero; the others serve a receiver whose timing is off by up to a third of the
    // prefix. There are 16, which one vector tries at once.
    ChannelPrior prior;
    prior.delays = {
        decay(0, 0, 0),      decay(0, 30, 0),     decay(0, 70, 0),      decay(0, 130, 0),
        decay(0, 220, 0),    decay(0, 370, 0),    decay(0, 600, 0),     decay(0, 1200, 1),
        decay(-50, 50, 1),   decay(-150, 130, 2), decay(-150, 400, 2),  decay(-350, 250, 2),
        decay(-350, 700, 2), decay(-800, 500, 3), decay(-800, 2000, 3), decay(300, 400, 2)};
    if (settings.extended_prefix) {
        // Sparse pilots repeat every six subcarriers, and so resolve only about half of it.
        stretch(prior.delays, settings.pilots == "kronecker" ? 32.0 / 9 : 2);
    }
    // The default pilots, 9 symbols apart, alias above 1556 Hz, so the bank ends just past that.
    prior.dopplers = {jakes(0, bank_spacing, 0),      jakes(200, bank_spacing, 0.2F),
                      jakes(450, bank_spacing, 0.3F), jakes(800, bank_spacing, 0.4F),
                      jakes(1200, bank_spacing, 1),   jakes(1700, bank_spacing, 4)};
    // One strong path, or a residual CFO, puts the spectrum off centre. These two cover 200 to
    // 1300 Hz on either side. Two pilot symbols would mistake fast fading for that.
    if (settings.additional_positions > 1) {
        prior.dopplers.push_back(jakes(550, bank_spacing, 1.5F, -750));
        prior.dopplers.push_back(jakes(550, bank_spacing, 1.5F, 750));
    }
    return as_told(settings, prior);
}

} // namespace gr::ringshape
