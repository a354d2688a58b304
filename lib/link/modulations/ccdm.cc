// SPDX-License-Identifier: GPL-3.0-or-later
// Amplitude shaping as Böcherer, Steiner and Schulte have it: Maxwell-Boltzmann amplitudes from a
// constant-composition matcher, and a receiver that knows their distribution.
#include "link/modulations/amplitude_shaping.h"
#include "link/settings_table.h"
#include "require.h"
#include "shaping/constant_composition.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

//! Of each sign, the share that is left to CRC and parity. More weakens the shaping; less, the
//! code.
constexpr double parity_share = 0.55;

double matcher_rate(const LinkSettings& settings, const FrameLayout& layout)
{
    const int most = layout.alphabet.label_bits - 1;
    if (settings.matcher_rate) {
        require_range("matcher_rate", *settings.matcher_rate, 0.01, most);
        return *settings.matcher_rate;
    }
    const std::optional<int> payload = payload_asked(settings);
    if (!payload) {
        refuse("matcher_rate is not set; allowed with ccdm: that, payload_bits or payload_rate");
    }
    return std::clamp<double>(1.0 * *payload / layout.positions + parity_share - 1, 0.01, most);
}

std::unique_ptr<const CodedModulation> make_ccdm(const LinkSettings& settings, const Slot& slot)
{
    FrameLayout layout(amplitude_axis(settings), slot);
    require_range("word_length", settings.word_length, 2, ConstantComposition::max_length);
    const int room = whole_part(layout.positions * settings.shaped_share);
    require_range("the number of positions that shaped_share leaves", room, 2, layout.positions);
    const int words = (room - 1) / settings.word_length + 1;
    const int length = std::max(room / words, 2);
    std::vector<double> energies(layout.alphabet.rings);
    for (const Alphabet::Point& point : layout.alphabet.points) {
        energies[point.ring] = std::norm(point.value);
    }
    const int bits = std::max(1, whole_part(matcher_rate(settings, layout) * length));
    const auto matcher =
        std::make_shared<ConstantComposition>(maxwell_boltzmann(energies, length, bits));
    // No trellis ties a word's positions together, so to the mapper each is a word of its own.
    layout.words = room / length * length;
    layout.word_length = 1;
    layout.shaping_bits = room / length * matcher->bits();
    layout.ring_probabilities = matcher->ring_probabilities();
    return std::make_unique<AmplitudeShaping>(settings, slot, layout, matcher);
}

const Kind<CodedModulation> ccdm("ccdm", "amplitude shaping with a constant-composition matcher",
                                 make_ccdm);

} // namespace
} // namespace gr::ringshape
