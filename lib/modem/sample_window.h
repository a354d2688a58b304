// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ringshape/link.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! The recent part of a stream, addressed by each sample's number in the stream. New samples are
//! a draft, which readers do not see until it is published.
class SampleWindow
{
public:
    //! Begins a new stream at `position`, after `history` zeros.
    void restart(int64_t position, int history)
    {
        d_origin = position;
        d_begin = position - history;
        d_draft_end = d_begin;
        d_end = position;
        d_needed = d_begin;
        std::fill_n(extend(history), history, 0);
    }

    //! The stream's first true sample.
    int64_t origin() const { return d_origin; }
    int64_t end() const { return d_end; }
    int64_t end_of_draft() const { return d_draft_end; }
    Sample* draft(int64_t position) { return d_samples.data() + (position - d_begin); }
    void publish(int64_t end) { d_end = end; }

    //! Room for the next samples, which the caller fills.
    Sample* extend(int count)
    {
        // Moving the needed samples down is then a small part of the work, and keeps them in cache.
        const int64_t spare = std::clamp(d_needed, d_begin, d_end) - d_begin;
        if (spare > 4 * (static_cast<int64_t>(held()) - spare)) {
            std::copy(d_samples.data() + spare, d_samples.data() + held(), d_samples.data());
            d_begin += spare;
        }
        d_samples.resize(std::max(d_samples.size(), held() + count));
        d_draft_end += count;
        return d_samples.data() + held() - count;
    }

    //! Becomes another window's samples from `first` to `end`.
    void copy_from(const SampleWindow& other, int64_t first, int64_t end)
    {
        const auto count = static_cast<int>(std::max<int64_t>(end - first, 0));
        restart(first, 0);
        std::copy_n(other.at(first, count), count, extend(count));
        publish(d_draft_end);
    }

    //! Mirrors the spectrum of what it holds from `position` on.
    void conjugate(int64_t position)
    {
        for (int64_t i = std::max(position, d_begin); i < d_end; ++i) {
            d_samples[i - d_begin] = std::conj(d_samples[i - d_begin]);
        }
    }

    void release_before(int64_t position) { d_needed = position; }

    //! What the window does not hold reads as silence, which holds until the next such call. So a
    //! wild timing estimate costs its burst, and never the receiver.
    const Sample* at(int64_t position, int count) const
    {
        if (position >= d_begin && position <= d_end - count) {
            return d_samples.data() + (position - d_begin);
        }
        d_padded.assign(count, 0);
        if (position < d_end && position > d_begin - count) {
            for (int64_t i = std::max(position, d_begin); i < std::min(position + count, d_end);
                 ++i) {
                d_padded[i - position] = d_samples[i - d_begin];
            }
        }
        return d_padded.data();
    }

private:
    size_t held() const { return static_cast<size_t>(d_draft_end - d_begin); }

    std::vector<Sample> d_samples;
    mutable std::vector<Sample> d_padded;
    int64_t d_origin = 0;
    int64_t d_begin = 0;
    int64_t d_needed = 0;
    int64_t d_end = 0;
    int64_t d_draft_end = 0;
};

} // namespace gr::ringshape
