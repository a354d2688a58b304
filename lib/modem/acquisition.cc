// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition.h"

#include <cmath>

namespace gr::ringshape
{

Acquisition::Acquisition(const BurstLayout& layout)
    : d_layout(layout), d_detector(layout), d_preamble(layout), d_reader(layout)
{
}

int Acquisition::restart(int64_t origin)
{
    // A CFO can move a chirp's peak to before the stream's first sample.
    const int early = d_layout.peak_shift() + d_layout.path_reach();
    d_position = origin - early;
    d_has_candidate = false;
    return early + samples_before();
}

Acquisition::Outcome Acquisition::step(AntennaArray& input)
{
    const int needed = d_has_candidate ? d_preamble.samples_after() : d_detector.size();
    if (d_position + needed > input.end()) {
        return Outcome::needs_samples;
    }
    if (d_has_candidate) {
        d_has_candidate = false;
        return examine(input);
    }
    const std::optional<int> lag = search(input);
    d_position += lag.value_or(d_detector.lags());
    d_has_candidate = lag.has_value();
    return Outcome::nothing;
}

std::optional<int> Acquisition::search(const AntennaArray& input)
{
    const int count = d_detector.size();
    if (input.size() == 1) {
        return d_detector.find(input[0].window().at(d_position, count));
    }
    std::optional<int> earliest;
    const auto try_beam = [&](const Beam& beam) {
        if (beam == Beam{}) {
            return;
        }
        input.form(unit(beam), d_position, d_position + count, d_beam_output);
        const std::optional<int> lag = d_detector.find(d_beam_output.at(d_position, count));
        if (lag && (!earliest || *lag < *earliest - d_layout.path_reach())) {
            earliest = lag;
            d_finder = unit(beam);
        }
    };
    // What the antennas have in common is the burst, which the strongest beam gathers, or an
    // interferer, which all whitened beams but the first are rid of.
    const SpatialCovariance covariance = input.covariance(d_position, d_position + count);
    const bool is_correlated = covariance.is_correlated();
    if (is_correlated) {
        try_beam(covariance.best_beam(covariance.uncorrelated()));
    }
    for (const Beam& beam : (is_correlated ? covariance : covariance.uncorrelated()).whitening()) {
        try_beam(beam);
    }
    return earliest;
}

Acquisition::Outcome Acquisition::examine(AntennaArray& input)
{
    const Reading reading = input.size() == 1 ? read(input[0].window()) : read_beams(input);
    if (reading.is_mirrored) {
        input.mirror();
        for (auto& weight : d_sync.beam) {
            weight = std::conj(weight);
        }
    }
    if (reading.header) {
        measure_antennas(input);
        d_header = *reading.header;
        d_position = d_sync.start + d_layout.preamble_and_header();
        return Outcome::header;
    }
    const bool is_certain = reading.preamble == Preamble::certain;
    d_position += is_certain ? d_layout.chirp : d_layout.path_reach();
    return is_certain ? Outcome::bad_header : Outcome::nothing;
}

Acquisition::Reading Acquisition::read(const SampleWindow& window)
{
    const Preamble preamble = d_preamble.read(window, d_position, d_sync);
    if (const auto header = preamble == Preamble::absent ? std::nullopt : read_header(window)) {
        return {preamble, header};
    }
    const BurstSync failed = d_sync;
    if (const auto header = read_mirrored(window)) {
        return {preamble, header, true};
    }
    d_sync = failed;
    return {preamble, std::nullopt};
}

Acquisition::Reading Acquisition::read_beams(const AntennaArray& input)
{
    // The silence before the preamble shows noise and interference alone.
    const int doubt = d_layout.peak_shift() + d_layout.path_reach() / 2;
    const SpatialCovariance noise =
        input.covariance(d_position - d_layout.lead_in(), d_position - doubt);
    const SpatialCovariance total =
        input.covariance(d_position, d_position + d_layout.preamble_and_header());
    Reading best;
    for (const Beam& beam : {total.best_beam(noise), d_finder}) {
        input.form(beam, d_position - samples_before(), d_position + d_preamble.samples_after(),
                   d_beam_output);
        d_sync.beam = beam;
        const Reading reading = read(d_beam_output);
        if (reading.header) {
            return reading;
        }
        best.preamble = std::max(best.preamble, reading.preamble);
    }
    return best;
}

void Acquisition::measure_antennas(const AntennaArray& input)
{
    if (input.size() == 1) {
        return;
    }
    const int64_t quiet =
        std::max(d_sync.start - d_layout.lead_in() + d_layout.prefix, input[0].window().origin());
    const std::array<std::pair<int64_t, int64_t>, 2> stretches{
        {{quiet, d_sync.start - d_layout.path_reach()},
         {d_sync.start, d_sync.start + d_layout.preamble_and_header()}}};
    d_sync.antenna_dc.assign(input.size(), {});
    for (const auto& [first, end] : stretches) {
        if (const auto count = static_cast<int>(end - first); count >= d_layout.lead_in() / 4) {
            d_sync.power =
                add_means(input.at(first, count), count, 1e-5 * d_sync.power, d_sync.antenna_dc);
        }
    }
}

std::optional<Header> Acquisition::read_mirrored(const SampleWindow& window)
{
    const int64_t first = d_position - mirrored_lead();
    const int64_t oldest = std::max(first - d_preamble.samples_before(), window.origin());
    d_mirrored.copy_from(window, oldest, d_position + d_preamble.samples_after());
    d_mirrored.conjugate(oldest);
    const std::optional<int> lag = d_detector.find(d_mirrored.at(first, d_detector.size()));
    const bool is_there = lag && *lag <= 2 * (mirrored_lead() - d_layout.chirp) &&
                          d_preamble.read(d_mirrored, first + *lag, d_sync) != Preamble::absent;
    return is_there ? read_header(d_mirrored) : std::nullopt;
}

std::optional<Header> Acquisition::read_header(const SampleWindow& window)
{
    std::optional<Header> header = d_reader.read(window, d_sync);
    if (header || (header = d_reader.read_weighted(window, d_sync))) {
        return header;
    }
    // In a fade the two chirps see different paths, and take the difference for CFO.
    const double size = d_layout.fft_size;
    const double from_chirps = d_sync.frequency;
    const Frequency from_prefixes = d_reader.frequency_of_prefixes(window, d_sync);
    const double beyond = std::copysign(1 / size, from_chirps - from_prefixes.value);
    // The prefixes' estimate, then a twentieth of a subcarrier to either side, then its next alias.
    for (const double step : {0.0, 0.05 / size, -0.05 / size, beyond}) {
        d_preamble.retune(window, from_prefixes.value + step, d_sync);
        d_sync.frequency_variance = from_prefixes.variance + step * step;
        header = d_reader.read(window, d_sync);
        if (header || (header = d_reader.read_by_pilots(window, d_sync))) {
            return header;
        }
    }
    return std::nullopt;
}

} // namespace gr::ringshape
