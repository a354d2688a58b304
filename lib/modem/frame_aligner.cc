// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_aligner.h"

#include "link/link_parts.h"
#include "modem/prefix_correlation.h"
#include "ofdm/elementwise.h"

#include <cmath>
#include <utility>

namespace gr::ringshape
{

FrameAligner::FrameAligner(const BurstLayout& layout)
    : d_layout(layout), d_timing(layout), d_carrier(layout), d_samples(layout.frame),
      d_response(layout.subcarriers), d_previous_response(layout.subcarriers),
      d_symbol_times(symbols_per_frame)
{
}

void FrameAligner::use_link(const Link& link)
{
    d_link = &link;
    d_grid = &link.parts().waveform->grid();
    const Pilots& pilots = d_grid->pilots();
    d_matched.assign(pilots.symbols.size() * d_layout.subcarriers, 0);
    auto sent = pilots.values.begin();
    for (size_t row = 0; row < d_matched.size(); row += d_layout.subcarriers) {
        for (const int k : pilots.subcarriers) {
            d_matched[row + k] = std::conj(*sent++);
        }
    }
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
        d_symbol_times[symbol] = d_grid->numerology().body_middle(symbol);
    }
}

void FrameAligner::start(const BurstSync& sync, const Link& link)
{
    use_link(link);
    d_timing.start(sync);
    d_echo_equaliser.reset();
    if (!d_timing.echoes().lines.empty()) {
        ChannelPrior prior = adaptive_prior(link.settings());
        prior.delays = {d_timing.echoes()};
        d_echo_equaliser = link.parts().waveform->equaliser(prior);
    }
    d_start = sync.start;
    d_time = d_layout.preamble_and_header();
    d_dc = sync.antenna_dc.empty() ? std::vector{sync.dc} : sync.antenna_dc;
    d_beam = sync.beam;
    d_gain = sync.gain;
    d_noise = sync.noise;
    d_frequency = sync.frequency;
    d_carrier.start(sync.start, {sync.frequency, sync.frequency_variance},
                    has_comb_pilots(link.settings()));
    d_turns = 0;
    d_previous_symbol = -1;
    place_window();
}

void FrameAligner::place_window()
{
    // The part of the prefix that the paths leave free is shared between both ends. A third of
    // it is enough for a path's precursors, and the rest is kept for late paths not yet seen.
    const int built_in = d_grid->numerology().window_lead();
    const double margin =
        std::clamp((d_layout.prefix - d_timing.path_span()) / 2, 0.0, d_layout.prefix / 3.0);
    const double middle = static_cast<double>(d_time) + d_layout.frame / 2.0;
    d_offset = static_cast<int>(std::lround(d_timing.first_path(middle) - margin + built_in));
}

void FrameAligner::align_next(const AntennaArray& input, FrameJob& job)
{
    job.link = d_link;
    job.clues.echo_equaliser = d_echo_equaliser;
    job.clues.burst_snr = 1 / d_noise - 1;
    read_notches(input, job.clues.notches);
    job.antennas = input.size();
    const ptrdiff_t elements = d_link->sizes().grid_elements;
    job.grid.resize(input.size() * elements);
    Sample* grids = job.grid.data();
    const int count = d_layout.frame;
    const AntennaRows rows = input.at(position(), count);
    Sample* turns = job.clues.prefix_turns.data();
    measure_samples(rows, turns);
    d_frequency = d_carrier.estimate().value;
    for (int a = 0; a < input.size(); ++a) {
        rotate(rows[a], count, d_dc[a].value(), d_gain, -d_turns - d_frequency * d_offset,
               -d_frequency, d_samples.data());
        d_link->demodulate(d_samples.data(), grids + a * elements);
        remove_carrier_leak(grids + a * elements);
    }

    // The frame's own pilots count before it is corrected: on a wide grid the drift within the
    // first frame already turns the outer subcarriers right round.
    const Sample* tracked = grid_to_track(grids);
    track_timing(tracked);
    track_carrier(tracked);
    job.is_intact = has_intact_pilots(tracked);
    job.correction.width = d_layout.subcarriers;
    job.correction.leakage = clock_leakage();
    job.correction.drift = d_timing.drift();
    const double change = d_carrier.estimate().value - d_frequency;
    d_carrier.end_frame(pilot_distance());
    rotate(d_previous_response.data(), d_layout.subcarriers, 0, 1,
           -change * d_symbol_times[d_previous_symbol], 0, d_previous_response.data());
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
        job.correction.ramps[symbol] = ramp(symbol, change);
    }
    d_frequency += change;
    rotate(turns, symbols_per_frame - 1, 0, 1, -d_frequency * d_layout.fft_size, 0, turns);
    d_turns = std::remainder(d_turns + d_frequency * count, 1.0);
    d_time += count;
    place_window();
    job.other_offsets = d_carrier.alternatives();
    job.carrier_offset_hz = d_frequency * d_layout.sample_rate;
    job.clock_offset_ppm = -1e6 * d_timing.drift();
}

void FrameAligner::measure_samples(const AntennaRows& rows, Sample* turns)
{
    // The floor, 60 dB under the burst, keeps silence from having infinite weight.
    const double least = 1e-6 / (d_gain * d_gain);
    const int count = d_layout.frame;
    if (d_dc.size() == 1) {
        // The centre subcarrier's data is the noise of this mean: power / band an element.
        const Moments level = moments(rows[0], count, d_dc[0].value());
        d_dc[0].add(d_dc[0].value() + level.sum / static_cast<float>(count),
                    (level.spread(count) + least) / d_layout.band() / count / count);
        measure_prefixes(rows[0], d_dc[0].value(), turns);
        return;
    }
    add_means(rows, count, least, d_dc);
    Sample dc = 0;
    for (size_t a = 0; a < d_dc.size(); ++a) {
        dc += product(Sample(d_beam[a]), d_dc[a].value());
    }
    form_beam(d_beam, rows, count, d_samples.data());
    measure_prefixes(d_samples.data(), dc, turns);
}

const Sample* FrameAligner::grid_to_track(const Sample* grids)
{
    const auto antennas = static_cast<int>(d_dc.size());
    if (antennas == 1) {
        return grids;
    }
    const auto [total, noise] =
        d_link->parts().detector->pilot_covariance().measure(grids, antennas);
    d_beam = total.best_beam(noise);
    d_previous_symbol = -1; // another beam has another phase
    // The trackers expect the preamble's level of noise, and a signal no stronger than then.
    const double power = std::max(total.power(d_beam), noise.power(d_beam) / d_noise);
    const int elements = d_link->sizes().grid_elements;
    const double pilot_energy = energy_of(d_grid->pilots().values[0]);
    form_beam(d_beam, rows_from(grids, antennas, elements), elements, d_samples.data());
    scale(d_samples.data(), elements, static_cast<float>(pilot_energy / std::sqrt(power + 1e-30)));
    return d_samples.data();
}

void FrameAligner::read_notches(const AntennaArray& input, std::vector<float>& notches) const
{
    const int width = d_layout.subcarriers;
    notches.clear();
    if (!input.has_notches()) {
        return;
    }
    notches.resize(static_cast<size_t>(symbols_per_frame) * width);
    bool has_any = false;
    for (int symbol = 0, row = 0; symbol < symbols_per_frame; ++symbol, row += width) {
        for (int a = 0; a < input.size(); ++a) {
            has_any |= input[a].add_notches(position() + static_cast<int>(d_symbol_times[symbol]),
                                            d_frequency * d_layout.fft_size - width / 2.0, width,
                                            &notches[row]);
        }
    }
    notches.resize(has_any ? notches.size() : 0);
    for (float& share : notches) {
        share /= static_cast<float>(input.size());
    }
}

void FrameAligner::remove_carrier_leak(Sample* grid) const
{
    // A transmitter's DC lands on the centre subcarrier. The mean of 14 data symbols holds 1/14 of
    // their power, and over 0.8 of it with the chance 0.2^13 = 1e-9. Elements have the mean power
    // 1; a leak under 3 is left to the code, since pilots and filler need not average out.
    const auto centre = [&](int symbol) -> Sample& {
        return grid[symbol * d_layout.subcarriers + d_layout.subcarriers / 2];
    };
    Sample mean = 0;
    float power = 0;
    for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
        mean += centre(symbol) / float{symbols_per_frame};
        power += energy_of(centre(symbol)) / symbols_per_frame;
    }
    if (energy_of(mean) > 0.8F * power && power > 3) {
        for (int symbol = 0; symbol < symbols_per_frame; ++symbol) {
            centre(symbol) -= mean;
        }
    }
}

double FrameAligner::pilot_distance() const
{
    const std::vector<int>& symbols = d_grid->pilots().symbols;
    int widest = symbols_per_frame + symbols.front() - symbols.back();
    for (size_t i = 1; i < symbols.size(); ++i) {
        widest = std::max(widest, symbols[i] - symbols[i - 1]);
    }
    return static_cast<double>(widest) * d_layout.frame / symbols_per_frame;
}

void FrameAligner::read_pilots(const Sample* grid, int pilot_symbol)
{
    const ptrdiff_t width = d_layout.subcarriers;
    multiply(grid + d_grid->pilots().symbols[pilot_symbol] * width,
             &d_matched[pilot_symbol * width], d_layout.subcarriers, d_response.data());
}

int FrameAligner::samples_unchecked() const
{
    const int last_pilots = d_grid->numerology().body_start(d_grid->pilots().symbols.back());
    return std::max(d_layout.frame / 4, d_layout.frame - last_pilots + d_layout.prefix);
}

bool FrameAligner::has_intact_pilots(const Sample* grid) const
{
    // Neighbouring pilots meet nearly the same channel. Other values are this alike in one symbol
    // of 70 if there are 12, and in one of 5,000 if there are 24. A part of a wide grid will do.
    constexpr float least_coherence = 0.6F;
    constexpr size_t most_pilots = 192;
    const Pilots& pilots = d_grid->pilots();
    const size_t count = std::min(pilots.subcarriers.size(), most_pilots);
    const Sample* sent = pilots.values.data();
    for (const ptrdiff_t symbol : pilots.symbols) {
        Sample turn = 0;
        Sample last = 0;
        float energy = 0;
        for (size_t i = 0; i < count; ++i) {
            const Sample ls = product(grid[symbol * d_layout.subcarriers + pilots.subcarriers[i]],
                                      std::conj(sent[i]));
            turn += product(ls, std::conj(std::exchange(last, ls)));
            energy += energy_of(ls);
        }
        if (!(energy_of(turn) > std::pow(least_coherence * energy, 2.F) && count >= 8)) {
            return false;
        }
        sent += pilots.subcarriers.size();
    }
    return true;
}

const CarrierLeakage* FrameAligner::clock_leakage()
{
    // A clock offset shifts subcarrier k by k times as much, and so leaks a share of the power
    // that grows with the band. It is cancelled if it would cost this link 0.1 dB.
    const int width = d_layout.subcarriers;
    const double leaked = std::pow(M_PI * d_timing.drift() * width / 6, 2);
    const FrameSizes& sizes = d_link->sizes();
    if (leaked * std::exp2(1.0 * sizes.payload_bits / sizes.data_elements) < 0.015) {
        return nullptr;
    }
    return d_leakage ? &*d_leakage : &d_leakage.emplace(d_grid->numerology());
}

void FrameAligner::track_timing(const Sample* grid)
{
    const Pilots& pilots = d_grid->pilots();
    for (int i = 0; i < static_cast<int>(pilots.symbols.size()); ++i) {
        read_pilots(grid, i);
        d_timing.update(static_cast<double>(d_time) + d_symbol_times[pilots.symbols[i]],
                        d_response.data(), static_cast<int>(pilots.subcarriers.size()), d_offset);
    }
}

void FrameAligner::measure_prefixes(const Sample* samples, Sample dc, Sample* turns)
{
    const double delay = d_timing.first_path(static_cast<double>(d_time)) - d_offset;
    const int late = std::clamp(static_cast<int>(std::lround(delay)), 0, d_layout.prefix);
    const int middle_to_prefix = d_layout.fft_size / 2 + d_layout.prefix;
    PrefixCorrelation prefixes(d_layout, dc);
    // The last symbol may end after the samples read.
    for (int symbol = 0; symbol < symbols_per_frame - 1; ++symbol) {
        turns[symbol] = prefixes.add(samples + late + static_cast<int>(d_symbol_times[symbol]) -
                                     middle_to_prefix);
    }
    d_carrier.add_from_prefixes(prefixes.frequency(d_frequency));
}

void FrameAligner::track_carrier(const Sample* grid)
{
    const Pilots& pilots = d_grid->pilots();
    const auto count = static_cast<double>(pilots.subcarriers.size());
    for (int i = 0; i < static_cast<int>(pilots.symbols.size()); ++i) {
        const int symbol = pilots.symbols[i];
        read_pilots(grid, i);
        ramp(symbol, 0).apply(d_response.data(), d_layout.subcarriers);
        // A fast channel can turn by half between a comb's pilots that are two symbols apart.
        const bool is_next = (d_previous_symbol + 1) % symbols_per_frame == symbol;
        if (d_previous_symbol >= 0 && (is_next || !has_comb_pilots(d_link->settings()))) {
            const double elapsed = d_symbol_times[symbol] - d_symbol_times[d_previous_symbol] +
                                   (i == 0 ? d_layout.frame : 0);
            const std::complex<double> turn =
                inner_product(d_response.data(), d_previous_response.data(), d_layout.subcarriers);
            // A frame far stronger than its preamble is interference, and its say is capped
            // at 10 dB more; one 60 dB weaker is silence. The variance is that of the phase of a
            // product of two noisy values, 1 / snr + 1 / (2 snr^2), over `count` pilots.
            const double power = std::sqrt(std::norm(turn)) / count;
            const double snr = (power > 1e-6 ? std::min(power, 10.0) : 1e-6) / d_noise;
            const double phase_variance = (snr + 0.5) / (count * snr * snr);
            const double phase = power > 1e-6 && std::isfinite(power) ? std::arg(turn) : 0;
            d_carrier.add_from_pilots({d_frequency + phase / (2 * M_PI * elapsed),
                                       phase_variance / std::pow(2 * M_PI * elapsed, 2)});
        }
        d_previous_response.swap(d_response);
        d_previous_symbol = symbol;
    }
}

GridCorrection::Ramp FrameAligner::ramp(int symbol, double frequency_change) const
{
    const double time = d_symbol_times[symbol];
    const double delay = d_timing.first_path(static_cast<double>(d_time) + time) - d_offset;
    const double slope = delay / d_layout.fft_size;
    return {-frequency_change * time - slope * d_layout.subcarriers / 2, slope};
}

} // namespace gr::ringshape
