// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_receiver.h"

#include "link/harq.h"

#include <cmath>

namespace gr::ringshape
{

BurstReceiver::BurstReceiver(BurstLinks links, const ReceiverOptions& options, int version)
    : d_links(std::move(links)), d_layout(d_links), d_version(version),
      d_input(d_layout, options.antennas), d_acquisition(d_layout), d_aligner(d_layout),
      d_store(options.soft_memory_mb)
{
    d_input.restart(d_acquisition.restart(0));
}

void BurstReceiver::receive(const AntennaRows& rows, size_t count)
{
    constexpr size_t samples_per_step = 8192;
    for (size_t done = 0; done < count; done += samples_per_step) {
        d_input.admit(rows, done, static_cast<int>(std::min(count - done, samples_per_step)));
        advance();
    }
}

void BurstReceiver::flush()
{
    d_input.pad(d_acquisition.samples_after(), d_acquisition.sync());
    advance();
    while (d_assembly.is_open()) {
        d_assembly.abandon();
        advance();
    }
    d_input.restart(d_acquisition.restart(d_input.samples()));
}

void BurstReceiver::advance()
{
    for (bool progress = true; progress;) {
        const bool searches = !d_assembly.is_open() || d_acquisition.has_work_before(d_search_end);
        progress = searches ? acquisition_step() : frame_step();
    }
    const int64_t searched = d_acquisition.position();
    const int64_t oldest =
        d_assembly.is_open() ? std::min(searched, d_aligner.position()) : searched;
    d_input.release_before(oldest - d_acquisition.samples_before());
}

bool BurstReceiver::acquisition_step()
{
    const Acquisition::Outcome outcome = d_acquisition.step(d_input);
    if (outcome == Acquisition::Outcome::header) {
        ++d_bursts;
        d_assembly.abandon();
        begin_packet(d_acquisition.header(), d_acquisition.sync());
    } else if (outcome == Acquisition::Outcome::bad_header) {
        ++d_bursts;
        const int64_t end = d_acquisition.sync().start + d_layout.preamble_and_header();
        ++(end > d_input.samples() ? d_cut_headers : d_header_failures);
    }
    return outcome != Acquisition::Outcome::needs_samples;
}

void BurstReceiver::begin_packet(const Header& header, const BurstSync& sync)
{
    if (header.version != d_version) {
        ++d_unknown_links;
        return;
    }
    const bool is_two_way = d_version == two_way_version;
    if (!is_two_way) {
        d_assembly.count_sequence(header.sequence);
    }
    d_job.version = is_two_way ? TwoWayFields::of(header).version() : 0;
    const auto link = std::find_if(d_links.begin(), d_links.end(), [&](const BurstLink& entry) {
        return entry.id == header.link_id;
    });
    if (link == d_links.end() || (d_job.version > 0 && link->link.parts().harq().versions() == 1)) {
        ++d_unknown_links;
        return;
    }
    d_aligner.start(sync, link->link);
    const int64_t first_path = sync.start + std::llround(d_aligner.timing().first_path(0));
    d_assembly.begin(header, *link, std::max<int64_t>(first_path - d_layout.lead_in(), 0),
                     decibels(sync.power));
    d_last_frame_in_doubt = false;
    d_search_end = d_trusted_end = d_acquisition.position();
}

bool BurstReceiver::frame_step()
{
    d_acquisition.skip_to(d_trusted_end);
    if (!d_aligner.has_next(d_input)) {
        return false;
    }
    const int64_t end = d_aligner.position() + d_layout.frame;
    d_aligner.align_next(d_input, d_job);
    decode_frame();
    d_assembly.add(d_job);
    if (on_grid) {
        on_grid(d_assembly.packet(), d_job.grid.data());
    }

    // Where samples were lost, the next burst starts within this one. Intact frames need no
    // search, except for their ends, without which they may decode too.
    if (!d_job.is_intact || d_last_frame_in_doubt) {
        d_search_end = end;
    }
    if (d_job.is_intact) {
        d_trusted_end = end - d_layout.frame / 4;
    }
    d_last_frame_in_doubt = !d_job.is_intact;
    if (!d_assembly.is_open()) {
        end_packet();
    }
    return true;
}

void BurstReceiver::decode_frame()
{
    const ReceivedPacket& packet = d_assembly.packet();
    if (!d_store.is_on()) {
        // Once the packet is lost, more tries would only cost time.
        d_job.may_retry = packet.failed_frames == 0;
        d_job.run();
        return;
    }
    const uint64_t key = d_assembly.frame_key(d_assembly.frames_done());
    if (d_version == two_way_version) {
        const int kind = TwoWayFields::of(packet.header).kind;
        if (kind == TwoWayFields::control) {
            d_job.earlier_versions.clear();
            d_job.run();
            return;
        }
        if (kind == TwoWayFields::first) {
            d_store.forget(key);
        }
    }
    d_combined_frames += d_store.run(key, d_job) ? 1 : 0;
}

void BurstReceiver::end_packet()
{
    const ReceivedPacket& packet = d_assembly.packet();
    if (packet.crc_ok) {
        d_acquisition.skip_to(d_trusted_end);
    }
    // Good frames are kept while their packet is not whole. If they make a wrong one, some were
    // of another packet.
    const bool is_done = d_version == two_way_version || packet.crc_ok || packet.failed_frames == 0;
    for (int frame = 0; is_done && d_store.is_on() && frame < packet.frames; ++frame) {
        if (packet.frame_ok[frame] != 0 || d_version != two_way_version) {
            d_store.forget(d_assembly.frame_key(frame));
        }
    }
    on_packet(packet);
}

PacketCounters BurstReceiver::counters() const
{
    PacketCounters counters = d_input.counters();
    counters.merge(d_assembly.counters());
    std::get<uint64_t>(counters["truncated"]) += d_cut_headers;
    counters.insert({{"bursts", d_bursts},
                     {"header_failures", d_header_failures},
                     {"unknown_links", d_unknown_links}});
    if (d_store.is_on()) {
        counters.insert(
            {{"combined_frames", d_combined_frames}, {"soft_bytes", uint64_t{d_store.bytes()}}});
    }
    return counters;
}

} // namespace gr::ringshape
