// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_receiver.h"

#include <cmath>

namespace gr::ringshape
{
namespace
{

constexpr size_t samples_per_step = 8192;

double decibels(double power)
{
    return 10 * std::log10(power);
}

} // namespace

BurstReceiver::BurstReceiver(BurstLinks links)
    : d_links(std::move(links)), d_layout(d_links), d_monitor(2 * d_layout.frame),
      d_detector(d_layout), d_preamble(d_layout), d_header(d_layout), d_aligner(d_layout),
      d_grid(d_links.front().link.sizes().grid_elements), d_other_grid(d_grid.size())
{
    restart(0);
}

void BurstReceiver::restart(int64_t position)
{
    // A carrier offset can move a chirp's peak to before the stream's first sample.
    const int early = d_layout.peak_shift() + d_layout.path_reach();
    d_window.restart(position, early + d_preamble.samples_before());
    d_search = position - early;
    d_has_candidate = false;
}

void BurstReceiver::receive(const Sample* samples, size_t count)
{
    for (size_t done = 0; done < count; done += samples_per_step) {
        const auto step = static_cast<int>(std::min(count - done, samples_per_step));
        d_monitor.admit(samples + done, step, d_window.extend(step));
        d_samples += step;
        advance();
    }
}

void BurstReceiver::flush()
{
    const int padding = d_detector.size() + d_preamble.samples_after();
    std::fill_n(d_window.extend(padding), padding, d_sync.dc.value());
    advance();
    while (d_packet.link != nullptr) {
        abandon_packet();
        advance();
    }
    restart(d_samples);
}

void BurstReceiver::advance()
{
    bool progress = true;
    while (progress) {
        if (d_has_candidate) {
            progress = candidate_step();
        } else if (d_packet.link == nullptr || d_search + d_detector.size() <= d_search_end) {
            progress = search_step();
        } else {
            d_search = std::max(d_search, d_trusted_end);
            progress = frame_step();
        }
    }
    const int64_t oldest =
        d_packet.link != nullptr ? std::min(d_search, d_aligner.position()) : d_search;
    d_window.release_before(oldest - d_preamble.samples_before());
}

bool BurstReceiver::search_step()
{
    if (d_search + d_detector.size() > d_window.end()) {
        return false;
    }
    const std::optional<int> lag = d_detector.find(d_window.at(d_search, d_detector.size()));
    d_search += lag.value_or(d_detector.lags());
    d_has_candidate = lag.has_value();
    return true;
}

std::optional<Header> BurstReceiver::read_header()
{
    if (const std::optional<Header> header = d_header.read(d_window, d_sync)) {
        return header;
    }
    // In a fade the two chirps see different paths, and take the difference for carrier offset.
    const double size = d_layout.fft_size;
    const double from_chirps = d_sync.frequency;
    const Frequency from_prefixes = d_header.frequency_of_prefixes(d_window, d_sync);
    const double beyond = std::copysign(1 / size, from_chirps - from_prefixes.value);
    for (const double step : {0.0, 0.05 / size, -0.05 / size, beyond}) {
        d_preamble.retune(d_window, from_prefixes.value + step, d_sync);
        d_sync.frequency_variance = from_prefixes.variance + step * step;
        std::optional<Header> header = d_header.read(d_window, d_sync);
        if (header || (header = d_header.read_by_pilots(d_window, d_sync))) {
            return header;
        }
    }
    return std::nullopt;
}

bool BurstReceiver::candidate_step()
{
    if (d_search + d_preamble.samples_after() > d_window.end()) {
        return false;
    }
    d_has_candidate = false;
    const Preamble preamble = d_preamble.read(d_window, d_search, d_sync);
    const std::optional<Header> header =
        preamble == Preamble::absent ? std::nullopt : read_header();
    if (!header && preamble != Preamble::certain) {
        d_search += d_layout.path_reach();
        return true;
    }
    ++d_counts.bursts;
    d_search += d_layout.chirp;
    if (header) {
        abandon_packet();
        d_search = d_sync.start + d_layout.preamble_and_header();
        begin_packet(*header);
    } else if (d_sync.start + d_layout.preamble_and_header() > d_samples) {
        ++d_counts.truncated;
    } else {
        ++d_counts.header_failures;
    }
    return true;
}

void BurstReceiver::count_missed(int sequence)
{
    // A step back, or to zero, is a transmitter that started again or a burst heard twice.
    const int gap =
        (sequence - d_next_sequence.value_or(sequence) + sequence_period) % sequence_period;
    if (sequence != 0 ? gap < sequence_period / 2 : gap < 256) {
        d_counts.missed += gap;
    }
    d_next_sequence = (sequence + 1) % sequence_period;
}

void BurstReceiver::begin_packet(const Header& header)
{
    if (header.version != burst_format_version) {
        ++d_counts.unknown_links;
        return;
    }
    count_missed(header.sequence);
    const auto link = std::find_if(d_links.begin(), d_links.end(), [&](const BurstLink& entry) {
        return entry.id == header.link_id;
    });
    if (link == d_links.end()) {
        ++d_counts.unknown_links;
        return;
    }
    d_bits.reset(header, link->link);
    d_aligner.start(d_sync, link->link);
    d_packet = {};
    d_packet.link = &*link;
    d_packet.length = header.length;
    d_packet.sequence = header.sequence;
    d_packet.frames = d_bits.frames();
    d_packet.level_db = decibels(d_sync.power);
    const int64_t first_path = d_sync.start + std::llround(d_aligner.timing().first_path(0));
    d_packet.sample = std::max<int64_t>(first_path - d_layout.lead_in(), 0);
    d_frames_done = 0;
    d_last_frame_failed = false;
    d_snr_sum = 0;
    d_search_end = d_search;
    d_trusted_end = d_search;
}

FrameStatus BurstReceiver::decode_frame()
{
    const Link& link = d_packet.link->link;
    uint8_t* payload = d_bits.payload(d_frames_done++);
    d_aligner.align_next(d_window, d_grid.data());
    FrameStatus status;
    link.receive_grid(d_grid.data(), payload, &status);
    // Once a frame is lost so is the packet, and more tries would only cost time.
    const size_t tries = d_packet.failed_frames == 0 ? d_aligner.alternatives() : 0;
    for (size_t i = 0; i < tries && !status.ok; ++i) {
        d_aligner.make_alternative(i, d_grid.data(), d_other_grid.data());
        d_other_payload.resize(link.sizes().payload_bits);
        FrameStatus other;
        link.receive_grid(d_other_grid.data(), d_other_payload.data(), &other);
        if (other.ok) {
            status = other;
            std::copy(d_other_payload.begin(), d_other_payload.end(), payload);
        }
    }
    return status;
}

bool BurstReceiver::frame_step()
{
    // Only flush() reads past the stream, and only the few samples that timing may ask for.
    const int64_t end = d_aligner.position() + d_layout.frame;
    if (end > d_window.end() || end > d_samples + d_layout.fft_size / 2) {
        return false;
    }
    const FrameStatus status = decode_frame();
    const bool has_signal = std::isfinite(status.snr_db);
    const bool failed = !status.ok || !has_signal;
    d_packet.failed_frames += failed ? 1 : 0;
    d_snr_sum += has_signal ? std::pow(10.0, status.snr_db / 10) : 0;
    d_packet.snr_db = decibels(std::max(d_snr_sum / d_frames_done, 1e-10));
    d_packet.carrier_offset_hz = d_aligner.frequency() * d_layout.sample_rate;
    d_packet.clock_offset_ppm = -1e6 * d_aligner.timing().drift();
    if (on_grid) {
        on_grid(d_packet, d_grid.data());
    }

    // Where samples were lost, the next burst starts within this one. Frames that decode need no
    // search, except for their ends, without which they may decode too.
    if (failed || d_last_frame_failed) {
        d_search_end = end;
    }
    if (!failed) {
        d_trusted_end = end - d_layout.frame / 4;
    }
    d_last_frame_failed = failed;
    if (d_frames_done == d_packet.frames) {
        finish_packet();
    }
    return true;
}

void BurstReceiver::finish_packet()
{
    ReceivedPacket packet = d_packet;
    d_packet.link = nullptr;
    packet.crc_ok = d_bits.read();
    packet.data = d_bits.bytes();
    if (packet.crc_ok) {
        d_search = std::max(d_search, d_trusted_end);
        ++d_counts.packets;
        d_counts.bytes += packet.length;
    } else {
        ++d_counts.crc_failures;
    }
    on_packet(packet);
}

void BurstReceiver::abandon_packet()
{
    d_counts.truncated += d_packet.link != nullptr ? 1 : 0;
    d_packet.link = nullptr;
}

PacketCounters BurstReceiver::counters() const
{
    return {{"samples", static_cast<uint64_t>(d_samples)},
            {"bursts", d_counts.bursts},
            {"header_failures", d_counts.header_failures},
            {"unknown_links", d_counts.unknown_links},
            {"crc_failures", d_counts.crc_failures},
            {"truncated", d_counts.truncated},
            {"packets", d_counts.packets},
            {"bytes", d_counts.bytes},
            {"missed", d_counts.missed},
            {"clipped_samples", d_monitor.clipped_samples()},
            {"invalid_samples", d_monitor.invalid_samples()},
            {"level_db", decibels(d_monitor.power())},
            {"peak_level_db", decibels(d_monitor.peak_power())},
            {"dc_db", decibels(d_monitor.dc_power())}};
}

} // namespace gr::ringshape
