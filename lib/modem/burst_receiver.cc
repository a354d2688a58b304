// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_receiver.h"

#include "link/harq.h"
#include "require.h"

#include <cmath>
#include <sched.h>

namespace gr::ringshape
{
namespace
{

int threads_for(const BurstLayout& layout, const ReceiverOptions& options)
{
    require_range("threads", options.threads, 0, 64);
    constexpr double samples_a_thread = 16e6; // with room for frames that fail
    cpu_set_t cores;
    const int most = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    const auto needed =
        static_cast<int>(std::ceil(layout.sample_rate * options.antennas / samples_a_thread));
    return options.threads > 0 ? options.threads : std::min(needed, most);
}

} // namespace

BurstReceiver::BurstReceiver(BurstLinks links, const ReceiverOptions& options, int version)
    : d_links(std::move(links)), d_layout(d_links), d_version(version),
      d_input(d_layout, options.antennas), d_acquisition(d_layout), d_aligner(d_layout),
      d_store(options.soft_memory_mb), d_pool(threads_for(d_layout, options))
{
    d_input.restart(d_acquisition.restart(0));
}

void BurstReceiver::keep_pace(double now_s, int64_t waiting, int64_t capacity)
{
    (d_pace ? *d_pace : d_pace.emplace(d_layout.sample_rate))
        .update(now_s, d_input.samples(), waiting, capacity);
}

void BurstReceiver::receive(const AntennaRows& rows, size_t count, bool wait)
{
    constexpr size_t samples_per_step = 4096; // they stay in the first-level cache
    for (size_t done = 0; done < count; done += samples_per_step) {
        d_input.admit(rows, done, static_cast<int>(std::min(count - done, samples_per_step)));
        advance();
    }
    while (collect(wait)) {
    }
}

void BurstReceiver::flush()
{
    d_input.pad(d_acquisition.samples_after(), d_acquisition.sync());
    advance();
    while (d_frames_left > 0) {
        abandon_burst();
        advance();
    }
    while (collect(true)) {
    }
    d_input.restart(d_acquisition.restart(d_input.samples()));
}

void BurstReceiver::advance()
{
    for (bool progress = true; progress;) {
        const bool searches = d_frames_left == 0 || d_acquisition.has_work_before(d_search_end);
        progress = searches ? acquisition_step() : frame_step();
    }
    const int64_t searched = d_acquisition.position();
    const int64_t oldest = d_frames_left > 0 ? std::min(searched, d_aligner.position()) : searched;
    d_input.release_before(oldest - d_acquisition.samples_before());
}

bool BurstReceiver::acquisition_step()
{
    const Acquisition::Outcome outcome = d_acquisition.step(d_input);
    if (outcome == Acquisition::Outcome::header) {
        ++d_bursts;
        abandon_burst();
        begin_burst(d_acquisition.header(), d_acquisition.sync());
    } else if (outcome == Acquisition::Outcome::bad_header) {
        ++d_bursts;
        const int64_t end = d_acquisition.sync().start + d_layout.preamble_and_header();
        ++(end > d_input.samples() ? d_truncated : d_header_failures);
    }
    return outcome != Acquisition::Outcome::needs_samples;
}

void BurstReceiver::abandon_burst()
{
    if (d_frames_left > 0 && d_bursts_under_way.back().frames == 0) {
        d_bursts_under_way.pop_back();
        --d_begun;
    }
    d_truncated += d_frames_left > 0 ? 1 : 0;
    d_frames_left = 0;
}

void BurstReceiver::begin_burst(const Header& header, const BurstSync& sync)
{
    if (header.version == burst_format_version && d_version == burst_format_version) {
        d_assembly.count_sequence(header.sequence);
    }
    const auto link = std::find_if(d_links.begin(), d_links.end(), [&](const BurstLink& entry) {
        return entry.id == header.link_id;
    });
    if (header.version != d_version || link == d_links.end() ||
        (redundancy_version(header) > 0 && link->link.parts().harq().versions() == 1)) {
        ++d_unknown_links;
        return;
    }
    const int frames = frames_of(header, link->link);
    if (d_pace && d_pace->is_overloaded()) {
        ++d_shed_packets;
        d_acquisition.skip_to(d_acquisition.position() + int64_t{frames} * d_layout.frame -
                              d_layout.frame / 4);
        return;
    }
    d_aligner.start(sync, link->link);
    const int64_t first_path = sync.start + std::llround(d_aligner.timing().first_path(0));
    d_bursts_under_way.push_back({header, &*link,
                                  std::max<int64_t>(first_path - d_layout.lead_in(), 0),
                                  decibels(sync.power), 0});
    ++d_begun;
    d_frames_left = frames;
    d_last_frame_in_doubt = false;
    d_search_end = d_trusted_end = d_acquisition.position();
}

bool BurstReceiver::frame_step()
{
    d_acquisition.skip_to(d_trusted_end);
    if (!d_aligner.has_next(d_input)) {
        return false;
    }
    while (collect(d_pool.is_full())) {
    }
    const int64_t end = d_aligner.position() + d_layout.frame;
    FrameJob& job = d_pool.next();
    d_aligner.align_next(d_input, job);
    job.version = redundancy_version(d_bursts_under_way.back().header);
    job.haste = d_pace ? d_pace->haste() : 0;
    job.is_in_vain = [this, burst = d_begun] { return d_lost == burst; };

    // Where samples were lost, the next burst starts within this one. Intact frames need no
    // search, except for what follows their last pilots.
    if (!job.is_intact || d_last_frame_in_doubt) {
        d_search_end = end;
    }
    if (job.is_intact) {
        d_trusted_end = end - d_aligner.samples_unchecked();
    }
    d_last_frame_in_doubt = !job.is_intact;
    d_pool.submit();
    ++d_bursts_under_way.back().frames;
    if (--d_frames_left == 0 && d_search_end < end) {
        d_acquisition.skip_to(d_trusted_end);
    }
    return true;
}

bool BurstReceiver::collect(bool wait)
{
    FrameJob* job = d_pool.take(wait);
    if (job == nullptr) {
        return false;
    }
    if (d_frames_collected == d_bursts_under_way.front().frames) {
        d_bursts_under_way.pop_front();
        d_frames_collected = 0;
    }
    if (const Burst& burst = d_bursts_under_way.front(); d_frames_collected++ == 0) {
        d_assembly.begin(burst.header, *burst.link, burst.sample, burst.level_db);
    }
    complete(*job);
    d_hurried_frames += job->has_failed() && job->haste > 0 ? 1 : 0;
    d_assembly.add(*job);
    if (on_grid) {
        on_grid(d_assembly.packet(), job->grid.data());
    }
    if (d_assembly.is_whole()) {
        end_packet();
    }
    return true;
}

void BurstReceiver::complete(FrameJob& job)
{
    const ReceivedPacket& packet = d_assembly.packet();
    if (!d_store.is_on() && d_version != two_way_version) {
        // Once the packet is lost, more tries only cost time. A job may not have known yet.
        if (packet.failed_frames > 0) {
            job.drop_further_tries();
        } else if (job.has_failed()) {
            d_lost = d_begun + 1 - d_bursts_under_way.size();
        }
        return;
    }
    const uint64_t key = d_assembly.frame_key(d_assembly.frames_done());
    if (d_version == two_way_version) {
        const int kind = TwoWayFields::of(packet.header).kind;
        if (kind == TwoWayFields::control) {
            return;
        }
        if (kind == TwoWayFields::first) {
            d_store.forget(key);
        }
    }
    d_combined_frames += d_store.complete(key, job) ? 1 : 0;
}

void BurstReceiver::end_packet()
{
    const ReceivedPacket& packet = d_assembly.packet();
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
    counters.insert({{"bursts", d_bursts},
                     {"truncated", d_truncated},
                     {"header_failures", d_header_failures},
                     {"unknown_links", d_unknown_links}});
    if (d_store.is_on()) {
        counters.insert(
            {{"combined_frames", d_combined_frames}, {"soft_bytes", uint64_t{d_store.bytes()}}});
    }
    if (d_pace) {
        counters.insert({{"hurried_frames", d_hurried_frames}, {"shed_packets", d_shed_packets}});
    }
    return counters;
}

} // namespace gr::ringshape
