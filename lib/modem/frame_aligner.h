// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/carrier_tracker.h"
#include "modem/frame_job.h"
#include "modem/frontend/antenna_array.h"
#include "modem/timing_tracker.h"
#include "ofdm/resource_grid.h"

namespace gr::ringshape
{

//! Turns the frames of a burst into the grids that a frame-aligned receiver would have seen: no
//! DC, no CFO, no SFO, and the first path at zero delay. It tracks with the pilots alone.
class FrameAligner
{
public:
    explicit FrameAligner(const BurstLayout& layout);

    //! `link` must outlive the burst.
    void start(const BurstSync& sync, const Link& link);
    //! The first sample of the next frame.
    int64_t position() const { return d_start + d_time + d_offset; }
    //! Where the next frame's first path begins.
    double first_path() const
    {
        const auto time = static_cast<double>(d_time);
        return static_cast<double>(d_start) + time + d_timing.first_path(time);
    }
    bool has_next(const AntennaArray& input) const
    {
        // Only a flush reads past the stream, and only the few samples that timing may ask for.
        const int64_t end = position() + d_layout.frame;
        return end <= input.end() && end <= input.samples() + d_layout.fft_size / 2;
    }
    //! Fills all of the job but its results. Its grid still needs its correction.
    void align_next(const AntennaArray& input, FrameJob& job);
    //! At the end of a frame: where another burst can begin without its pilots showing it.
    int samples_unchecked() const;
    const TimingTracker& timing() const { return d_timing; }

private:
    void use_link(const Link& link);
    void place_window();
    //! Updates DC and carrier from the frame's samples.
    void measure_samples(const AntennaRows& rows, Sample* turns);
    //! The grid to track: the only one, or the beam that suits this frame.
    const Sample* grid_to_track(const Sample* grids);
    void read_notches(const AntennaArray& input, std::vector<float>& notches) const;
    void remove_carrier_leak(Sample* grid) const;
    double pilot_distance() const;
    //! Fills d_response with the channel at the pilots of one symbol.
    void read_pilots(const Sample* grid, int pilot_symbol);
    bool has_intact_pilots(const Sample* grid) const;
    const CarrierLeakage* clock_leakage();
    void track_timing(const Sample* grid);
    void measure_prefixes(const Sample* samples, Sample dc, Sample* turns);
    void track_carrier(const Sample* grid);
    GridCorrection::Ramp ramp(int symbol, double frequency_change) const;

    BurstLayout d_layout;
    TimingTracker d_timing;
    CarrierTracker d_carrier;
    std::optional<CarrierLeakage> d_leakage;
    AlignedVector<Sample> d_samples;
    //! By pilot symbol and subcarrier: the pilots' conjugates, and 0 between them.
    AlignedVector<Sample> d_matched;
    std::vector<Sample> d_response;
    std::vector<Sample> d_previous_response;
    std::vector<double> d_symbol_times; //!< from the start of a frame to the middle of each symbol

    const Link* d_link = nullptr;
    const ResourceGrid* d_grid = nullptr; //!< the link's
    std::shared_ptr<const Equaliser> d_echo_equaliser;
    int64_t d_start = 0;
    int64_t d_time = 0;           //!< from d_start to the next frame, as sent
    int d_offset = 0;             //!< how much later it is read
    std::vector<DcEstimate> d_dc; //!< by antenna
    Beam d_beam{};
    double d_gain = 0;
    float d_noise = 0;
    double d_frequency = 0;

    double d_turns = 0;         //!< the carrier's phase at d_time
    int d_previous_symbol = -1; //!< of d_previous_response; none at first
};

} // namespace gr::ringshape
