// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_stream_receiver.h"

#include "link/link_parts.h"

namespace gr::ringshape
{

FrameStreamReceiver::FrameStreamReceiver(BurstLinks links)
    : d_links(std::move(links)), d_layout(d_links), d_input(d_layout, 1), d_acquisition(d_layout),
      d_aligner(d_layout),
      d_modulator(d_links.front().link.parts().waveform->grid().numerology(), 1),
      d_frame(d_layout.frame), d_link(d_links.front())
{
    restart();
}

void FrameStreamReceiver::learn(const BurstLink& link)
{
    const auto has_its_id = [&](const BurstLink& other) { return other.id == link.id; };
    d_links.erase(std::remove_if(d_links.begin(), d_links.end(), has_its_id), d_links.end());
    d_links.push_back(link);
}

void FrameStreamReceiver::receive(const Sample* samples, int count)
{
    d_input.admit({samples}, 0, count);
    advance();
}

void FrameStreamReceiver::flush()
{
    d_input.pad(d_acquisition.samples_after(), d_acquisition.sync());
    advance();
    restart();
}

void FrameStreamReceiver::restart()
{
    d_frames_left = 0;
    d_next_number = 0;
    d_last_end = d_input.samples();
    d_input.restart(d_acquisition.restart(d_input.samples()));
}

void FrameStreamReceiver::advance()
{
    for (bool progress = true; progress;) {
        if (d_frames_left > 0) {
            progress = frame_step();
            continue;
        }
        const Acquisition::Outcome outcome = d_acquisition.step(d_input);
        if (outcome == Acquisition::Outcome::header) {
            begin_burst(d_acquisition.header(), d_acquisition.sync());
        }
        progress = outcome != Acquisition::Outcome::needs_samples;
    }
    d_input.release_before(d_acquisition.position() - d_acquisition.samples_before());
}

void FrameStreamReceiver::begin_burst(const Header& header, const BurstSync& sync)
{
    const auto link = std::find_if(d_links.begin(), d_links.end(), [&](const BurstLink& entry) {
        return entry.id == header.link_id;
    });
    if (header.version != frame_stream_version || link == d_links.end()) {
        ++d_unknown_links;
        return;
    }
    // Frames whose preamble was lost keep their places, if they can have lain in the samples
    // passed over. More than that is a transmitter that was running before, or has started anew.
    const int missing = (header.sequence - d_next_number + sequence_period) % sequence_period;
    if (int64_t{missing} * d_layout.frame <= sync.start - d_last_end) {
        std::fill(d_frame.begin(), d_frame.end(), 0);
        for (int before = missing; before > 0; --before, ++d_lost_frames) {
            const auto start = static_cast<double>(sync.start - int64_t{before} * d_layout.frame);
            const int number = (header.sequence - before + sequence_period) % sequence_period;
            on_frame({&d_link, d_frame.data(), true, number, start, 0, 0});
        }
    }
    d_link = *link;
    d_aligner.start(sync, d_link.link);
    d_frames_left = header.length;
    d_next_number = header.sequence;
}

bool FrameStreamReceiver::frame_step()
{
    if (!d_aligner.has_next(d_input)) {
        return false;
    }
    const double start = d_aligner.first_path();
    d_aligner.align_next(d_input, d_job);
    d_job.correction.apply(d_job.grid);
    d_modulator.modulate(d_job.grid.data(), d_frame.data());
    const int number = d_next_number;
    on_frame({&d_link, d_frame.data(), false, number, start, d_job.carrier_offset_hz,
              d_job.clock_offset_ppm});
    ++d_frames;
    --d_frames_left;
    d_next_number = (number + 1) % sequence_period;
    d_last_end = d_aligner.position();
    d_acquisition.skip_to(d_last_end - d_layout.frame / 4);
    return true;
}

PacketCounters FrameStreamReceiver::counters() const
{
    PacketCounters counters = d_input.counters();
    counters.insert(
        {{"frames", d_frames}, {"lost_frames", d_lost_frames}, {"unknown_links", d_unknown_links}});
    return counters;
}

} // namespace gr::ringshape
