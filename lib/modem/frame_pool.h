// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_job.h"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

namespace gr::ringshape
{

//! Runs frame jobs on several threads, of which its one caller is the first, and hands them back
//! in order.
class FramePool
{
public:
    explicit FramePool(int threads);
    FramePool(const FramePool&) = delete;
    FramePool& operator=(const FramePool&) = delete;
    ~FramePool();

    bool is_empty() const { return d_returned == d_submitted; }
    bool is_full() const { return d_submitted - d_returned == d_slots.size(); }
    //! The job to fill and then submit. Only if it is not full.
    FrameJob& next() { return slot(d_submitted).job; }
    void submit();
    //! The oldest job if it has run, or null. With `wait` the caller runs jobs until it has. It
    //! holds until the next submit(), and what it threw is thrown here.
    FrameJob* take(bool wait);

private:
    struct Slot {
        FrameJob job;
        bool has_run = false;
        std::exception_ptr error;
    };

    Slot& slot(size_t count) { return d_slots[count % d_slots.size()]; }
    void run_next(std::unique_lock<std::mutex>& lock);

    size_t d_threads;
    std::vector<Slot> d_slots;
    std::vector<std::thread> d_workers;
    size_t d_returned = 0;

    std::mutex d_mutex; //!< guards all that follows, and each slot's has_run
    std::condition_variable d_has_work;
    std::condition_variable d_has_result;
    size_t d_submitted = 0;
    size_t d_begun = 0;
    bool d_is_closing = false;
};

} // namespace gr::ringshape
