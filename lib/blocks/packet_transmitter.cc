// SPDX-License-Identifier: GPL-3.0-or-later
#include "guarded_block.h"
#include "modem/burst_transmitter.h"
#include "require.h"
#include "time_tuple.h"
#include "upstream.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/ringshape/packet_transmitter.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

namespace gr::ringshape
{
namespace
{

class PacketTransmitterBlock : public packet_transmitter, public GuardedBlock
{
public:
    PacketTransmitterBlock(const BurstLinks& links, double backoff_db, double gap_s,
                           const std::string& length_tag, int max_queue,
                           const BurstShaping& shaping)
        : gr::block("packet_transmitter", io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(Sample))),
          d_modem(links, backoff_db, shaping),
          d_gap(std::llround(gap_s * d_modem.layout().sample_rate)),
          d_length_tag(length_tag.empty() ? pmt::PMT_NIL : pmt::intern(length_tag)),
          d_max_queue(max_queue), d_backoff_db(backoff_db)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { take_pdu(message); });
        // GNU Radio's own handler would end the block with the first of its sources.
        set_msg_handler(d_system_port, [this](const pmt::pmt_t& message) {
            const bool is_done = pmt::is_pair(message) && pmt::eqv(pmt::car(message), d_pmt_done);
            d_sources_done += is_done ? 1 : 0;
        });
    }

    bool send(std::vector<uint8_t> packet, const std::string& link, double timeout_s,
              std::optional<int> sequence) override
    {
        require_range("timeout", timeout_s, 0, 1e9);
        BurstTransmitter::check_sequence(sequence.value_or(0));
        Waiting entry = checked(std::move(packet), link);
        entry.sequence = sequence;
        std::unique_lock lock(d_mutex);
        const auto may_go_on = [&] {
            return has_closed() ||
                   (!d_stopped && d_queue.size() < std::min(d_max_queue, sender_queue));
        };
        if (!d_room.wait_for(lock, std::chrono::duration<double>(timeout_s), may_go_on) ||
            has_closed()) {
            return false;
        }
        const bool was_idle = d_queue.empty();
        enqueue(std::move(entry));
        lock.unlock();
        if (was_idle) {
            _post(d_port, d_wake_up);
        }
        return true;
    }

    bool is_open() const override
    {
        const std::lock_guard lock(d_mutex);
        return !has_closed();
    }

    void finish() override
    {
        change([this] { d_finishing = true; });
        _post(d_port, d_wake_up);
    }

    int64_t burst_samples(size_t length, const std::string& link) const override
    {
        return d_modem.burst_samples(named(link), length) + d_gap;
    }

    void set_link(const std::string& link) override { d_default = &d_modem.link(link); }

    void set_backoff_db(double backoff_db) override
    {
        BurstTransmitter::check_backoff(backoff_db);
        const std::lock_guard lock(d_mutex);
        d_backoff_db = backoff_db;
    }

    PacketCounters counters() const override
    {
        const std::lock_guard lock(d_mutex);
        return {{"packets", d_packets},        {"bytes", d_bytes},
                {"samples", d_samples},        {"queued", uint64_t{d_queue.size()}},
                {"dropped", d_dropped},        {"malformed", d_malformed},
                {"clipped_samples", d_clipped}};
    }

    bool start() override
    {
        // After unlock(), sources that have ended say so again.
        while (d_stream.lock() == detail() && delete_head_nowait(d_system_port)) {
        }
        d_stream = detail();
        d_sources = std::max(message_sources(*this), 1);
        d_sources_done = 0;
        // The start of a burst under way has gone with the buffers. Its silence alone is no loss.
        d_starts_again = d_remaining > d_gap + d_modem.layout().tail() + d_modem.layout().fft_size;
        d_remaining = d_starts_again ? d_burst_samples : 0;
        change([this] { d_stopped.reset(); });
        return true;
    }

    bool stop() override
    {
        change([this] { d_stopped = d_stopped.value_or(Clock::now()); });
        return true;
    }

    int guarded_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        // The scheduler may hand over "done" ahead of the last PDUs, and so may finish().
        const bool is_ending = d_sources_done >= d_sources || !is_open();
        for (pmt::pmt_t message; is_ending && (message = delete_head_nowait(d_port));) {
            take_pdu(message);
        }
        if (std::exchange(d_starts_again, false)) {
            d_modem.rewind();
            tag_burst(nitems_written(0));
        }
        int made = 0;
        while (made < room && (d_remaining > 0 || start_burst(nitems_written(0) + made))) {
            const auto count = static_cast<int>(std::min<int64_t>(d_remaining, room - made));
            d_modem.read(static_cast<Sample*>(outputs[0]) + made, count);
            made += count;
            d_remaining -= count;
            if (d_remaining == 0) {
                add_item_tag(0, nitems_written(0) + made - 1, d_end_tag, pmt::PMT_T);
            }
        }
        const std::lock_guard lock(d_mutex);
        d_samples += made;
        d_clipped = d_modem.clipped_samples();
        if (made == 0 && is_ending && d_queue.empty()) {
            d_finishing = false;
            d_stopped = Clock::time_point::min();
            return WORK_DONE;
        }
        return made;
    }

private:
    using Clock = std::chrono::steady_clock;
    //! A block cannot tell lock() from stop(), so a sender waits this long for the unlock().
    static constexpr std::chrono::seconds longest_lock{2};
    static constexpr size_t sender_queue = 64;
    static constexpr size_t max_queued_bytes = size_t{64} << 20;

    struct Waiting {
        std::vector<uint8_t> bytes;
        const BurstLink* link;
        pmt::pmt_t time;
        std::optional<int> sequence;
    };

    template <class Change>
    void change(Change apply)
    {
        const std::lock_guard lock(d_mutex);
        apply();
        d_room.notify_all();
    }

    bool has_closed() const
    {
        return d_finishing || (d_stopped && *d_stopped < Clock::now() - longest_lock);
    }

    const BurstLink& named(const std::string& name) const
    {
        return name.empty() ? *d_default : d_modem.link(name);
    }

    Waiting checked(std::vector<uint8_t> bytes, const std::string& name) const
    {
        const BurstLink& link = named(name);
        d_modem.burst_samples(link, bytes.size());
        return {std::move(bytes), &link, pmt::PMT_NIL, std::nullopt};
    }

    Waiting parse(const pmt::pmt_t& pdu) const
    {
        if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)) ||
            !pmt::is_u8vector(pmt::cdr(pdu))) {
            refuse("the message is no PDU of bytes; allowed: a pair of a dict and a u8vector");
        }
        const pmt::pmt_t name = pmt::dict_ref(pmt::car(pdu), d_link_key, pmt::PMT_NIL);
        const pmt::pmt_t time = pmt::dict_ref(pmt::car(pdu), d_time_tag, pmt::PMT_NIL);
        if (!pmt::is_null(name) && !pmt::is_symbol(name)) {
            refuse("link is ", pmt::write_string(name), "; allowed: a link's name");
        }
        if (!pmt::is_null(time) && !is_time_tuple(time)) {
            refuse("tx_time is ", pmt::write_string(time),
                   "; allowed: a tuple of whole seconds (uint64) and a fraction (double)");
        }
        Waiting entry = checked(pmt::u8vector_elements(pmt::cdr(pdu)),
                                pmt::is_null(name) ? "" : pmt::symbol_to_string(name));
        entry.time = time;
        return entry;
    }

    void take_pdu(const pmt::pmt_t& message)
    {
        if (pmt::eq(message, d_wake_up)) {
            return;
        }
        try {
            Waiting entry = parse(message);
            const std::lock_guard lock(d_mutex);
            if (d_queue.size() < d_max_queue && d_queued_bytes < max_queued_bytes) {
                enqueue(std::move(entry));
            } else if (d_dropped++ == 0) {
                d_logger->warn("the queue is full: PDUs are dropped, and counted from now on");
            }
        } catch (const std::exception& error) {
            const std::lock_guard lock(d_mutex);
            if (d_malformed++ < 10) {
                d_logger->warn("PDU dropped: {}", error.what());
            }
        }
    }

    void enqueue(Waiting entry)
    {
        d_queued_bytes += entry.bytes.size();
        d_queue.push_back(std::move(entry));
    }

    bool start_burst(uint64_t offset)
    {
        std::unique_lock lock(d_mutex);
        if (d_queue.empty()) {
            return false;
        }
        const Waiting entry = std::move(d_queue.front());
        d_queue.pop_front();
        d_queued_bytes -= entry.bytes.size();
        ++d_packets;
        d_bytes += entry.bytes.size();
        d_modem.set_backoff_db(d_backoff_db);
        lock.unlock();
        d_room.notify_one();

        if (entry.sequence) {
            d_modem.set_sequence(*entry.sequence);
        }
        d_burst_samples =
            d_modem.start(*entry.link, entry.bytes.data(), entry.bytes.size()) + d_gap;
        d_burst_time = entry.time;
        d_remaining = d_burst_samples;
        tag_burst(offset);
        return true;
    }

    void tag_burst(uint64_t offset)
    {
        add_item_tag(0, offset, d_start_tag, pmt::PMT_T);
        if (!pmt::is_null(d_length_tag)) {
            add_item_tag(0, offset, d_length_tag, pmt::from_long(d_burst_samples));
        }
        if (!pmt::is_null(d_burst_time)) {
            add_item_tag(0, offset, d_time_tag, d_burst_time);
        }
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_link_key = pmt::intern("link");
    const pmt::pmt_t d_start_tag = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_tag = pmt::intern("tx_eob");
    const pmt::pmt_t d_time_tag = pmt::intern("tx_time");
    //! A message that only this block can send, to end the scheduler's wait.
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL);

    BurstTransmitter d_modem;
    std::atomic<const BurstLink*> d_default = &d_modem.link("");
    const int64_t d_gap;
    const pmt::pmt_t d_length_tag;
    const size_t d_max_queue;
    int64_t d_remaining = 0;
    int64_t d_burst_samples = 0;
    pmt::pmt_t d_burst_time;
    bool d_starts_again = false;
    std::weak_ptr<gr::block_detail> d_stream;
    int d_sources = 1;
    int d_sources_done = 0;

    mutable std::mutex d_mutex; //!< guards all that follows
    std::condition_variable d_room;
    std::deque<Waiting> d_queue;
    size_t d_queued_bytes = 0;
    double d_backoff_db;
    bool d_finishing = false;
    std::optional<Clock::time_point> d_stopped;
    uint64_t d_packets = 0;
    uint64_t d_bytes = 0;
    uint64_t d_samples = 0;
    uint64_t d_dropped = 0;
    uint64_t d_malformed = 0;
    uint64_t d_clipped = 0;
};

} // namespace

packet_transmitter::sptr packet_transmitter::make(const BurstLinks& links, double backoff_db,
                                                  double gap_s, const std::string& length_tag,
                                                  int max_queue, const BurstShaping& shaping)
{
    require_range("gap_s", gap_s, 0, max_gap_s);
    require_range("max_queue", max_queue, 1, 1e6);
    return gnuradio::make_block_sptr<PacketTransmitterBlock>(links, backoff_db, gap_s, length_tag,
                                                             max_queue, shaping);
}

} // namespace gr::ringshape
