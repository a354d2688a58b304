// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_job.h"

#include "link/combiner.h"
#include "link/harq.h"
#include "modem/kernels.h"
#include "modem/recovery/mirror_canceller.h"

#include <deque>

namespace gr::ringshape
{
namespace
{

struct Equalised {
    Equalised(const LinkParts& link, const Sample* grids, size_t branches)
        : symbols(link.sizes.data_elements), noise(symbols.size())
    {
        Combiner combiner(link.sizes.grid_elements, link.sizes.data_elements);
        for (size_t b = 0; b < branches; ++b) {
            combiner.add(link.detector->equaliser());
        }
        std::vector<Sample> channel(branches * link.sizes.grid_elements);
        std::vector<float> sinr(channel.size());
        snr_db = combiner.estimate(grids, channel.data(), sinr.data());
        combiner.equalise(grids, channel.data(), sinr.data(), symbols.data(), noise.data());
    }

    //! Whether their correlation is clearly nearer to 0 than to 1.
    bool differs_from(const Equalised& other) const
    {
        double common = 0;
        double weights = 0;
        for (size_t i = 0; i < symbols.size(); ++i) {
            const double weight = 1 / (1.0 + noise[i]) / (1.0 + other.noise[i]);
            common += weight * product(symbols[i], std::conj(other.symbols[i])).real();
            weights += weight;
        }
        return weights > 20 && common < weights / 2; // its variance is 1 / (2 weights)
    }

    std::vector<Sample> symbols;
    std::vector<float> noise;
    float snr_db;
};

} // namespace

Effort FrameJob::effort() const
{
    constexpr double most_with_retries = 0.85;
    if (haste == 0) {
        return {};
    }
    const double left = std::max(1 - haste / most_with_retries, 0.0);
    return {left > 0 ? 20 : 8, static_cast<int>(std::ceil(20 * left * left))};
}

template <class Detect>
void FrameJob::attempt(const Detect& detect)
{
    const bool is_first = payload.empty();
    if (!is_first && status.ok) {
        return;
    }
    d_other_payload.resize(link->sizes().payload_bits);
    const FrameStatus result = detect(d_other_payload.data());
    if (is_first || result.ok) {
        d_first_status = is_first ? std::nullopt : std::optional(status);
        status = result;
        payload.swap(d_other_payload);
    }
}

void FrameJob::drop_further_tries()
{
    if (d_first_status) {
        status = *d_first_status;
        payload.swap(d_other_payload);
        d_first_status.reset();
    }
}

bool FrameJob::combine(std::vector<Sample> grids, std::vector<int> versions)
{
    const Equalised own(link->parts(), grid.data(), antennas);
    const auto is_first_version = [](int other) { return other == 0; };
    if (version == 0 && std::all_of(versions.begin(), versions.end(), is_first_version) &&
        (versions.empty() || own.differs_from({link->parts(), grids.data(), versions.size()}))) {
        return false;
    }
    grids.insert(grids.end(), grid.begin(), grid.end());
    versions.insert(versions.end(), antennas, version);
    attempt([&](uint8_t* bits) {
        return link->parts().harq().detect(grids.data(), versions, nullptr, bits, effort());
    });
    status.snr_db = std::isfinite(own.snr_db) ? own.snr_db : status.snr_db;
    return true;
}

void FrameJob::run()
{
    using Suspect = RobustEqualiser::Suspect;
    payload.clear();
    status = {};
    d_first_status.reset();
    correction.apply(grid);
    link->parts().detector->pilot_covariance().decorrelate(grid.data(), antennas);
    if (version != 0) { // it cannot decode alone
        return;
    }
    const bool is_warned = clues.is_disturbed();
    if (is_warned) {
        try_suspect(Suspect::narrowband);
    } else {
        try_own(grid.data());
    }
    if (status.ok || haste > 0 || !has_signal() || (is_in_vain && is_in_vain())) {
        return;
    }
    Unevenness uneven{};
    for (size_t first = 0; first < grid.size(); first += link->sizes().grid_elements) {
        const Unevenness own = unevenness(link->parts().waveform->grid(), &grid[first]);
        uneven.has_loud_symbol |= own.has_loud_symbol;
        uneven.has_loud_subcarrier |= own.has_loud_subcarrier;
    }
    const bool is_unexplained = is_warned || has_snr_to_spare();
    if (uneven.has_loud_symbol) {
        try_suspect(Suspect::pulses);
    }
    if (is_unexplained) {
        try_suspect(Suspect::gain);
    }
    if (is_warned) {
        try_own(grid.data());
    } else if (is_unexplained || uneven.has_loud_subcarrier) {
        try_suspect(Suspect::narrowband);
    }
    if (is_unexplained || uneven.has_loud_symbol || uneven.has_loud_subcarrier) {
        try_mirror_canceller();
    }
    try_other_offsets();
}

bool FrameJob::has_snr_to_spare() const
{
    // Within 4 dB of capacity noise alone explains a failure, and more tries only cost time. The
    // burst's SNR is not measured beyond 20 dB.
    const FrameSizes& sizes = link->sizes();
    const double needed =
        std::exp2(static_cast<double>(sizes.payload_bits) / sizes.data_elements) - 1;
    return std::max<double>(clues.burst_snr, std::pow(10, status.snr_db / 10)) >
           std::min(2.5 * needed, 80.0);
}

void FrameJob::try_detector(const Equaliser& equaliser, const Sample* samples)
{
    attempt([&](uint8_t* bits) {
        return link->parts().detector->detect_with(equaliser, samples, nullptr, bits, nullptr,
                                                   effort());
    });
}

void FrameJob::try_own(const Sample* samples)
{
    attempt([&](uint8_t* bits) {
        return link->parts().detector->detect_decorrelated(samples, antennas, nullptr, bits,
                                                           nullptr, effort());
    });
}

void FrameJob::try_suspect(RobustEqualiser::Suspect suspect)
{
    std::deque<RobustEqualiser> equalisers;
    Combiner combiner(link->sizes().grid_elements, link->sizes().data_elements);
    for (int a = 0; a < antennas; ++a) {
        combiner.add(equalisers.emplace_back(link->parts(), clues, suspect));
    }
    try_detector(antennas == 1 ? static_cast<const Equaliser&>(equalisers[0]) : combiner,
                 grid.data());
}

void FrameJob::try_mirror_canceller()
{
    if (status.ok || antennas > 1) { // a second antenna cancels more
        return;
    }
    const RobustEqualiser inner(link->parts(), clues, RobustEqualiser::Suspect::pulses);
    const MirrorCanceller canceller(link->parts().waveform->grid(), inner, grid.data());
    if (canceller.has_found_one()) {
        try_detector(canceller, grid.data());
    }
}

void FrameJob::try_other_offsets()
{
    if (has_comb_pilots(link->settings())) { // their estimator finds any offset by itself
        return;
    }
    const Numerology& numerology = link->parts().waveform->grid().numerology();
    const int width = numerology.subcarriers();
    for (size_t i = 0; i < other_offsets.size() && !status.ok; ++i) {
        thread_local std::vector<Sample> turned;
        turned.resize(grid.size());
        for (int symbol = 0, row = 0; symbol < antennas * symbols_per_frame;
             ++symbol, row += width) {
            rotate(&grid[row], width, 0, 1,
                   -other_offsets[i] * numerology.body_middle(symbol % symbols_per_frame), 0,
                   &turned[row]);
        }
        try_own(turned.data());
    }
}

} // namespace gr::ringshape
