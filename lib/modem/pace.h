// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>

namespace gr::ringshape
{

/*!
 * How much a live receiver must hurry, by how far it has fallen behind.
 *
 * Samples that wait count only as far as the clock says that they are late. A source that is
 * faster than its sample rate always has a full buffer.
 */
class Pace
{
public:
    explicit Pace(double sample_rate) : d_sample_rate(sample_rate) {}

    //! `taken` counts all samples so far, and `waiting` those in a buffer of this `capacity`.
    void update(double now_s, int64_t taken, int64_t waiting, int64_t capacity)
    {
        const double elapsed = std::max(now_s - d_time, 0.0);
        const double lost = elapsed * d_sample_rate - static_cast<double>(taken - d_taken);
        d_late = std::clamp(d_late + (d_taken > 0 ? lost : 0), 0.0, static_cast<double>(waiting));
        d_time = now_s;
        d_taken = taken;
        d_haste = std::clamp(2 * d_late / static_cast<double>(capacity) - 0.2, 0.0, 1.0);
        // One pause of the whole computer is soon made up for, and must not cost packets.
        d_overload_s = d_haste == 1 ? std::min(d_overload_s + std::min(elapsed, 0.05), 1.0)
                                    : std::max(d_overload_s - elapsed / 10, 0.0);
    }

    //! 0 up to a tenth of the buffer, and 1 from six tenths on.
    double haste() const { return d_haste; }
    //! Whether the least effort has been too much for some time.
    bool is_overloaded() const { return d_haste == 1 && d_overload_s > 0.25; }

private:
    double d_sample_rate;
    double d_time = 0;
    int64_t d_taken = 0;
    double d_late = 0;
    double d_haste = 0;
    double d_overload_s = 0;
};

} // namespace gr::ringshape
