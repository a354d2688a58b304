// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_job.h"

#include <map>

namespace gr::ringshape
{

//! What is known of frames that may come again: the grids of those that failed, at two bytes an
//! element, and the payloads of those that did not.
class SoftStore
{
public:
    //! Past its limit it forgets frames at random: a file that is sent over and over would
    //! always lose the oldest just before their turn.
    explicit SoftStore(double soft_memory_mb);

    bool is_on() const { return d_most_bytes > 0; }
    size_t bytes() const { return d_bytes; }

    //! Completes a job that has run with all that is kept under `key`, and keeps what it adds.
    //! Returns whether the frame was decoded thanks to that.
    bool complete(uint64_t key, FrameJob& job);
    void forget(uint64_t key);

private:
    struct Grid {
        int version;
        float step;
        std::vector<int8_t> values;
    };
    struct Entry {
        std::vector<Grid> grids;
        std::vector<bool> payload;
        size_t bytes() const;
    };

    void keep(uint64_t key, Entry entry);

    size_t d_most_bytes = 0;
    size_t d_bytes = 0;
    uint64_t d_evictions = 0;
    std::map<uint64_t, Entry> d_entries; //!< by a hash of the key
};

} // namespace gr::ringshape
