// SPDX-License-Identifier: GPL-3.0-or-later
#include "guarded_block.h"
#include "input_end.h"
#include "modem/burst_receiver.h"
#include "paced_port.h"
#include "require.h"
#include "time_tuple.h"
#include "upstream.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/ringshape/packet_receiver.h>

#include <chrono>
#include <cmath>
#include <mutex>

namespace gr::ringshape
{
namespace
{

//! The radio's time of each sample, from `rx_time` tags. Before the first, the stream's own.
class StreamClock
{
public:
    explicit StreamClock(double sample_rate) : d_sample_rate(sample_rate) {}

    double time_of(int64_t sample) const { return d_seconds + fraction_at(sample); }

    //! Whether samples were lost before this tag. A retune tags the time too, without a gap.
    bool shows_gap(int64_t sample, const pmt::pmt_t& time) const
    {
        const double jump =
            (seconds_of(time) - d_seconds) + (fraction_of(time) - fraction_at(sample));
        // A resampler ahead of this block rounds both its ratio and the tags' positions.
        const double tolerance = 4 + 1e-7 * static_cast<double>(sample - d_sample);
        return d_is_set && !(std::abs(jump) * d_sample_rate <= tolerance);
    }

    void set(int64_t sample, const pmt::pmt_t& time)
    {
        d_sample = sample;
        d_seconds = seconds_of(time);
        d_fraction = fraction_of(time);
        d_is_set = true;
    }

private:
    static double seconds_of(const pmt::pmt_t& time)
    {
        return static_cast<double>(pmt::to_uint64(pmt::tuple_ref(time, 0)));
    }
    static double fraction_of(const pmt::pmt_t& time)
    {
        return pmt::to_double(pmt::tuple_ref(time, 1));
    }
    double fraction_at(int64_t sample) const
    {
        return d_fraction + static_cast<double>(sample - d_sample) / d_sample_rate;
    }

    double d_sample_rate;
    bool d_is_set = false;
    int64_t d_sample = 0;
    double d_seconds = 0;
    double d_fraction = 0;
};

class PacketReceiverBlock : public packet_receiver, public GuardedBlock
{
public:
    PacketReceiverBlock(const BurstLinks& links, const ReceiverOptions& options)
        : gr::block("packet_receiver",
                    io_signature::make(options.antennas, options.antennas, sizeof(Sample)),
                    io_signature::make(0, 0, 0)),
          d_live(options.live), d_modem(links, options), d_clock(d_modem.layout().sample_rate),
          d_good(*this, "pdus"), d_failed(*this, "failed"), d_symbols(*this, "symbols"),
          d_status(*this, "counters")
    {
        d_modem.on_packet = [this](const ReceivedPacket& packet) { keep(packet); };
        d_modem.on_grid = [this](const ReceivedPacket& packet, const Sample* grid) {
            show(packet, grid);
        };
        take_counters();
        ask_for_large_buffer();
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        const auto is_radio = [](gr::block& block) {
            return block.name() == "usrp_source" || block.name() == "source"; // gr-soapy's
        };
        d_keeps_pace = d_live.value_or(find_upstream(*this, false, is_radio) != nullptr);
        d_modem.flush(); // unlock() drops the samples under way
        return true;
    }

    bool stop() override
    {
        ask_for_large_buffer();
        return true;
    }

    PacketCounters counters() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counters;
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        for (int port = 0; port < d_modem.antennas(); ++port) {
            required[port] = input_is_closed(*this, port) ? 1 : 2;
        }
    }

    int guarded_work(int /*room*/, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        // A part at a time, so that the source gets room again while the rest is decoded.
        const int waiting = *std::min_element(available.begin(), available.end());
        const int common = std::min(waiting, buffer_samples() / (d_keeps_pace ? 32 : 8));
        if (d_keeps_pace) {
            const std::chrono::duration<double> now = Clock::now().time_since_epoch();
            d_modem.keep_pace(now.count(), waiting,
                              detail()->input(0)->max_possible_items_available());
        }
        bool is_last = false;
        for (int port = 0; port < d_modem.antennas(); ++port) {
            is_last = is_last || input_ends_after(*this, common, port);
        }
        const int count = is_last ? common : common - 1;
        receive(inputs, count, common == waiting);
        if (is_last) {
            d_modem.flush();
        }
        consume_each(count);
        publish(is_last);
        return is_last ? WORK_DONE : 0;
    }

private:
    using Clock = std::chrono::steady_clock;

    //! With GNU Radio's default buffer, waking threads costs more than searching for bursts, and a
    //! source stalls while a wide frame decodes. The buffer is sized before start(), by the rate
    //! of its reader, and unlike a history this works with whatever size the block then gets.
    void ask_for_large_buffer() { set_relative_rate(1, buffer_samples() / 2); }

    //! 68 ms on the presets' grid, and 34 frames on the widest.
    int buffer_samples() const { return std::min(2048 * d_modem.layout().fft_size, 1 << 21); }

    void receive(const gr_vector_const_void_star& inputs, int count, bool wait)
    {
        const auto from = [&](int sample) {
            AntennaRows rows{};
            for (size_t port = 0; port < inputs.size(); ++port) {
                rows[port] = static_cast<const Sample*>(inputs[port]) + sample;
            }
            return rows;
        };
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + count, d_time_tag);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        int done = 0;
        for (const tag_t& tag : d_tags) {
            if (!is_time_tuple(tag.value)) {
                continue;
            }
            const auto index = static_cast<int>(tag.offset - first);
            d_modem.receive(from(done), index - done);
            done = index;
            if (d_clock.shows_gap(d_position + index, tag.value)) {
                d_modem.flush();
                ++d_overflows;
            }
            d_clock.set(d_position + index, tag.value);
        }
        d_modem.receive(from(done), count - done, wait);
        d_position += count;
    }

    pmt::pmt_t metadata(const ReceivedPacket& packet) const
    {
        // The keys differ, so the search that dict_add makes for each is not needed.
        pmt::pmt_t dict = pmt::make_dict();
        const auto add = [&dict](const char* key, const pmt::pmt_t& value) {
            dict = pmt::dcons(pmt::cons(pmt::intern(key), value), dict);
        };
        add("crc_ok", pmt::from_bool(packet.crc_ok));
        add("failed_frames", pmt::from_long(packet.failed_frames));
        add("frames", pmt::from_long(packet.frames));
        add("level_db", pmt::from_double(packet.level_db));
        add("clock_offset_ppm", pmt::from_double(packet.clock_offset_ppm));
        add("carrier_offset_hz", pmt::from_double(packet.carrier_offset_hz));
        add("snr_db", pmt::from_double(packet.snr_db));
        add("time", pmt::from_double(d_clock.time_of(packet.sample)));
        add("sample", pmt::from_uint64(packet.sample));
        add("sequence", pmt::from_long(packet.sequence));
        add("link", pmt::intern(packet.link->name));
        return dict;
    }

    void keep(const ReceivedPacket& packet)
    {
        PacedPort& port = packet.crc_ok ? d_good : d_failed;
        if (port.is_connected()) {
            const auto bytes = packet.length > 0 ? pmt::init_u8vector(packet.length, packet.data)
                                                 : pmt::make_u8vector(0, 0);
            d_decoded.emplace_back(&port, pmt::cons(metadata(packet), bytes));
        }
    }

    void show(const ReceivedPacket& packet, const Sample* grid)
    {
        if (!d_symbols.is_connected() || Clock::now() < d_next_symbols) {
            return;
        }
        d_next_symbols = Clock::now() + std::chrono::milliseconds(50);
        const Link& link = packet.link->link;
        std::vector<Sample> channel(link.sizes().grid_elements);
        std::vector<float> element_snr(channel.size());
        std::vector<Sample> symbols(link.sizes().data_elements);
        std::vector<float> noise(symbols.size());
        link.estimate(grid, channel.data(), element_snr.data());
        link.equalise(grid, channel.data(), element_snr.data(), symbols.data(), noise.data());
        d_symbols.offer(pmt::cons(metadata(packet), pmt::init_c32vector(symbols.size(), symbols)));
    }

    void take_counters()
    {
        PacketCounters counters = d_modem.counters();
        counters["overflows"] = d_overflows;
        counters["dropped"] = d_dropped;
        const std::lock_guard lock(d_mutex);
        d_counters.swap(counters);
    }

    void publish(bool is_last)
    {
        // Whoever gets a PDU finds it counted already.
        take_counters();
        const uint64_t dropped_before = d_dropped;
        for (const auto& [port, pdu] : d_decoded) {
            d_dropped += port->publish(pdu) ? 0 : 1;
        }
        d_decoded.clear();
        if (d_dropped != dropped_before) {
            take_counters();
        }
        if (d_status.is_connected() && (is_last || Clock::now() >= d_next_status)) {
            d_next_status = Clock::now() + std::chrono::milliseconds(250);
            pmt::pmt_t dict = pmt::make_dict();
            for (const auto& [name, value] : counters()) {
                const auto* count = std::get_if<uint64_t>(&value);
                dict = pmt::dict_add(dict, pmt::intern(name),
                                     count != nullptr ? pmt::from_uint64(*count)
                                                      : pmt::from_double(std::get<double>(value)));
            }
            d_status.offer(dict);
        }
        if (is_last) {
            for (PacedPort* port : {&d_good, &d_failed, &d_symbols, &d_status}) {
                port->drain();
            }
        }
    }

    const pmt::pmt_t d_time_tag = pmt::intern("rx_time");
    const std::optional<bool> d_live;
    bool d_keeps_pace = false;
    BurstReceiver d_modem;
    StreamClock d_clock;
    PacedPort d_good;
    PacedPort d_failed;
    PacedPort d_symbols;
    PacedPort d_status;
    std::vector<tag_t> d_tags;
    std::vector<std::pair<PacedPort*, pmt::pmt_t>> d_decoded;
    int64_t d_position = 0;
    uint64_t d_overflows = 0;
    uint64_t d_dropped = 0;
    Clock::time_point d_next_symbols;
    Clock::time_point d_next_status;

    mutable std::mutex d_mutex;
    PacketCounters d_counters;
};

} // namespace

packet_receiver::sptr packet_receiver::make(const BurstLinks& links, const ReceiverOptions& options)
{
    require_range("antennas", options.antennas, 1, max_antennas);
    return gnuradio::make_block_sptr<PacketReceiverBlock>(links, options);
}

} // namespace gr::ringshape
