// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_pool.h"

#include <utility>

namespace gr::ringshape
{

FramePool::FramePool(int threads) : d_threads(threads), d_slots(threads == 1 ? 1 : 2 * threads + 2)
{
}

FramePool::~FramePool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_is_closing = true;
    }
    d_has_work.notify_all();
    for (std::thread& worker : d_workers) {
        worker.join();
    }
}

void FramePool::submit()
{
    while (d_workers.size() + 1 < d_threads) {
        d_workers.emplace_back([this] {
            for (std::unique_lock lock(d_mutex); !d_is_closing;) {
                if (d_begun < d_submitted) {
                    run_next(lock);
                    d_has_result.notify_one();
                } else {
                    d_has_work.wait(lock);
                }
            }
        });
    }
    {
        const std::lock_guard lock(d_mutex);
        slot(d_submitted++).has_run = false;
    }
    d_has_work.notify_one();
}

void FramePool::run_next(std::unique_lock<std::mutex>& lock)
{
    Slot& own = slot(d_begun++);
    lock.unlock();
    try {
        own.job.run();
    } catch (...) {
        own.error = std::current_exception();
    }
    lock.lock();
    own.has_run = true;
}

FrameJob* FramePool::take(bool wait)
{
    if (is_empty()) {
        return nullptr;
    }
    Slot& oldest = slot(d_returned);
    for (std::unique_lock lock(d_mutex); !oldest.has_run;) {
        if (!wait) {
            return nullptr;
        }
        if (d_begun < d_submitted) {
            run_next(lock);
        } else {
            d_has_result.wait(lock);
        }
    }
    ++d_returned;
    if (oldest.error) {
        std::rethrow_exception(std::exchange(oldest.error, nullptr));
    }
    return &oldest.job;
}

} // namespace gr::ringshape
