// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "channel/radio_impairments.h"
#include "modem/burst_receiver.h"
#include "modem/burst_transmitter.h"
#include "require.h"

#include <mutex>

namespace gr::ringshape
{
namespace
{

//! These classes keep state and run without the GIL, so Python's threads take turns at each.
template <class Core>
class Guarded
{
public:
    template <class... Arguments>
    explicit Guarded(Arguments... arguments) : d_core(std::move(arguments)...)
    {
    }

    template <class Work>
    auto with(const Work& work)
    {
        const py::gil_scoped_release unlocked;
        const std::lock_guard lock(d_mutex);
        return work(d_core);
    }

private:
    std::mutex d_mutex;
    Core d_core;
};

Array<Sample> as_array(const std::vector<Sample>& samples)
{
    return Array<Sample>(static_cast<py::ssize_t>(samples.size()), samples.data());
}

Array<Sample> transmit_burst(Guarded<BurstTransmitter>& guarded, const std::string& data,
                             const std::string& name, std::optional<int> sequence)
{
    Array<Sample> burst(guarded.with([&](const BurstTransmitter& modem) {
        return modem.burst_samples(modem.link(name), data.size());
    }));
    guarded.with([&, samples = burst.mutable_data()](BurstTransmitter& modem) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(data.data());
        modem.set_sequence(sequence.value_or(modem.progress().first));
        modem.read(samples, modem.start(modem.link(name), bytes, data.size()));
    });
    return burst;
}

//! `silence` samples follow the burst.
Array<Sample> transmit_frames(Guarded<BurstTransmitter>& guarded, const std::string& name, int kind,
                              int frames, int slot, int number, const std::string& data,
                              int silence)
{
    require_range("frames", frames, 1, TwoWayFields::max_frames);
    Array<Sample> burst(silence + guarded.with([&](const BurstTransmitter& modem) {
        return modem.samples_of_frames(frames);
    }));
    guarded.with([&, samples = burst.mutable_data()](BurstTransmitter& modem) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(data.data());
        modem.read(samples, silence + modem.start(modem.link(name), {kind, frames, slot, number},
                                                  bytes, data.size()));
    });
    return burst;
}

//! Hands each burst that [antennas, samples] complete to `take`, without the GIL.
void receive(Guarded<BurstReceiver>& guarded, const Array<Sample>& samples, bool is_last,
             const std::function<void(const ReceivedPacket&)>& take)
{
    guarded.with([&](BurstReceiver& modem) {
        const size_t count = samples.size() / modem.antennas();
        modem.on_packet = take;
        modem.receive(rows_from(samples.data(), modem.antennas(), count), count);
        if (is_last) {
            modem.flush();
        }
    });
}

//! For each burst of the two-way link: its kind and slot, its bytes, and by frame the SNR and
//! whether it was decoded.
py::list receive_frames(Guarded<BurstReceiver>& guarded, const Array<Sample>& samples)
{
    std::vector<std::tuple<TwoWayFields, std::string, std::vector<float>, std::vector<bool>>>
        bursts;
    receive(guarded, samples, false, [&](const ReceivedPacket& burst) {
        bursts.emplace_back(TwoWayFields::of(burst.header),
                            std::string(burst.data, burst.data + burst.length),
                            std::vector(burst.frame_snr_db, burst.frame_snr_db + burst.frames),
                            std::vector<bool>(burst.frame_ok, burst.frame_ok + burst.frames));
    });
    py::list found;
    for (const auto& [fields, data, snr_db, ok] : bursts) {
        found.append(py::make_tuple(fields.kind, fields.slot, py::bytes(data), snr_db, ok));
    }
    return found;
}

//! The fields of Python's Packet, for each packet.
py::list receive_bursts(Guarded<BurstReceiver>& guarded, const Array<Sample>& samples, bool is_last)
{
    std::vector<std::pair<ReceivedPacket, std::string>> packets;
    receive(guarded, samples, is_last, [&](const ReceivedPacket& packet) {
        packets.emplace_back(packet, std::string(packet.data, packet.data + packet.length));
    });
    py::list fields;
    for (const auto& [packet, data] : packets) {
        const double time =
            static_cast<double>(packet.sample) / packet.link->link.sizes().sample_rate;
        fields.append(py::make_tuple(py::bytes(data), packet.crc_ok, packet.link->name,
                                     packet.sequence, packet.sample, time, packet.snr_db,
                                     packet.carrier_offset_hz, packet.clock_offset_ppm,
                                     packet.level_db, packet.frames, packet.failed_frames));
    }
    return fields;
}

Array<Sample> impair(Guarded<RadioImpairments>& guarded, const Array<Sample>& samples, bool is_last)
{
    return as_array(guarded.with([&](RadioImpairments& radio) {
        radio.write(samples.data(), samples.size());
        if (is_last) {
            radio.flush();
        }
        std::vector<Sample> out(radio.pending());
        out.resize(radio.read(out.data(), out.size()));
        return out;
    }));
}

//! A class whose objects can go on where another stood.
template <class Core>
py::class_<Guarded<Core>> resumable(py::module_& module, const char* name)
{
    py::class_<Guarded<Core>> bound(module, name);
    bound.def("progress", [](Guarded<Core>& guarded) {
        return guarded.with([](Core& core) { return core.progress(); });
    });
    bound.def("resume", [](Guarded<Core>& guarded, const typename Core::Progress& progress) {
        guarded.with([&](Core& core) { core.resume(progress); });
    });
    return bound;
}

} // namespace

void bind_modem(py::module_& module)
{
    module.attr("MAX_BACKOFF_DB") = max_backoff_db;
    module.attr("MAX_LEAD_IN_S") = max_lead_in_s;
    module.attr("MAX_GAP_S") = max_gap_s;
    py::class_<BurstLink>(module, "BurstLink").def(py::init<int, std::string, Link>());
    py::class_<BurstShaping>(module, "BurstShaping")
        .def(py::init<double, bool, std::optional<double>>());
    resumable<BurstTransmitter>(module, "BurstTransmitter")
        .def(py::init<BurstLinks, double, BurstShaping>())
        .def("transmit", transmit_burst)
        .def("transmit_frames", transmit_frames);
    py::class_<ReceiverOptions>(module, "ReceiverOptions")
        .def(py::init<int, double, int, std::optional<bool>>());
    py::class_<Guarded<BurstReceiver>>(module, "BurstReceiver")
        .def(py::init<BurstLinks, ReceiverOptions, int>())
        .def("receive_frames", receive_frames)
        .def("keep_pace",
             [](Guarded<BurstReceiver>& guarded, double now_s, int64_t waiting, int64_t capacity) {
                 guarded.with(
                     [&](BurstReceiver& modem) { modem.keep_pace(now_s, waiting, capacity); });
             })
        .def("receive", receive_bursts)
        .def("counters", [](Guarded<BurstReceiver>& guarded) {
            return guarded.with([](BurstReceiver& modem) { return modem.counters(); });
        });
    module.def("first_frame_sample", [](const BurstLinks& links) {
        const BurstLayout layout(links);
        return layout.lead_in() + layout.preamble_and_header();
    });
    resumable<RadioImpairments>(module, "RadioImpairments")
        .def(py::init<double, ImpairmentSettings>())
        .def("apply", impair);
}

} // namespace gr::ringshape
