// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_sync.h"
#include "modem/frontend/front_end.h"

#include <deque>

namespace gr::ringshape
{

//! A front end for each antenna, on samples that were taken at the same instants.
class AntennaArray
{
public:
    AntennaArray(const BurstLayout& layout, int antennas);

    int size() const { return static_cast<int>(d_front_ends.size()); }
    const FrontEnd& operator[](int antenna) const { return d_front_ends[antenna]; }

    // As FrontEnd's, for all.
    void admit(const AntennaRows& rows, size_t first, int count);
    //! With the DC of the last burst.
    void pad(int count, const BurstSync& sync);
    void restart(int history);
    void release_before(int64_t position);
    void mirror();
    int64_t samples() const { return d_front_ends[0].samples(); }
    bool has_notches() const;
    //! Those of the loudest antenna, with the faulty samples of all.
    PacketCounters counters() const;

    //! Up to here every antenna's window has samples.
    int64_t end() const;
    AntennaRows at(int64_t position, int count) const;
    //! Without DC. Samples from before the stream are left out.
    SpatialCovariance covariance(int64_t first, int64_t end) const;
    //! Makes `window` the beam's output from `first` to `end`.
    void form(const Beam& beam, int64_t first, int64_t end, SampleWindow& window) const;

private:
    std::deque<FrontEnd> d_front_ends;
};

} // namespace gr::ringshape
