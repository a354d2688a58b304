// SPDX-License-Identifier: GPL-3.0-or-later
// Settings, shaping codes, pilots, the channel and the simulator's inner loop.
#include "arrays.h"

#include "link/trials.h"
#include "ofdm/numerology.h"
#include "ofdm/pilots.h"
#include "shaping/shaping_code.h"
#include "shaping/weight_trellis.h"

namespace gr::ringshape
{
namespace
{

void bind_settings(py::module_& module)
{
    py::class_<Path>(module, "Path")
        .def(py::init<double, double, bool>())
        .def_readonly("delay_ns", &Path::delay_ns)
        .def_readonly("power_db", &Path::power_db)
        .def_readonly("line_of_sight", &Path::line_of_sight);
    module.def("veh_a", &veh_a);
    module.def("path_powers", &path_powers);

    py::class_<LinkSettings>(module, "LinkSettings")
        .def(py::init<>())
        .def_readwrite("resource_blocks", &LinkSettings::resource_blocks)
        .def_readwrite("subcarrier_spacing", &LinkSettings::subcarrier_spacing)
        .def_readwrite("pilots", &LinkSettings::pilots)
        .def_readwrite("additional_positions", &LinkSettings::additional_positions)
        .def_readwrite("cdm_groups", &LinkSettings::cdm_groups)
        .def_readwrite("pilot_boost_db", &LinkSettings::pilot_boost_db)
        .def_readwrite("n_id", &LinkSettings::n_id)
        .def_readwrite("qam", &LinkSettings::qam)
        .def_readwrite("rings", &LinkSettings::rings)
        .def_readwrite("inner_points", &LinkSettings::inner_points)
        .def_readwrite("outer_points", &LinkSettings::outer_points)
        .def_readwrite("word_length", &LinkSettings::word_length)
        .def_readwrite("word_weight", &LinkSettings::word_weight)
        .def_readwrite("shaped_share", &LinkSettings::shaped_share)
        .def_readwrite("power", &LinkSettings::power)
        .def_readwrite("payload_bits", &LinkSettings::payload_bits)
        .def_readwrite("payload_rate", &LinkSettings::payload_rate)
        .def_readwrite("code_rate", &LinkSettings::code_rate)
        .def_readwrite("crc", &LinkSettings::crc)
        .def_readwrite("base_graph", &LinkSettings::base_graph)
        .def_readwrite("scramble", &LinkSettings::scramble)
        .def_readwrite("receiver", &LinkSettings::receiver)
        .def_readwrite("demapper", &LinkSettings::demapper)
        .def_readwrite("iterations", &LinkSettings::iterations)
        .def_readwrite("retries", &LinkSettings::retries)
        .def_readwrite("profile", &LinkSettings::profile)
        .def_readwrite("doppler_hz", &LinkSettings::doppler_hz);
}

void bind_shaping_code(py::module_& module)
{
    py::class_<ShapingCode>(module, "ShapingCode")
        .def(py::init<int, int, int>(), py::call_guard<py::gil_scoped_release>())
        .def_property_readonly("length", &ShapingCode::length)
        .def_property_readonly("rings", &ShapingCode::rings)
        .def_property_readonly("bits", &ShapingCode::bits)
        .def_property_readonly("_size", &ShapingCode::size)
        .def_property_readonly("ring_probabilities", &ShapingCode::ring_probabilities)
        .def("_encode",
             [](const ShapingCode& code, const Array<uint8_t>& bits) {
                 auto words = new_rows<uint8_t>(rows_of(bits, code.bits()), code.length());
                 uint8_t* out = words.mutable_data();
                 {
                     const py::gil_scoped_release released;
                     for (py::ssize_t row = 0; row < bits.shape(0); ++row) {
                         code.encode(bits.data(row), out + row * code.length());
                     }
                 }
                 return words;
             })
        .def("_decode",
             [](const ShapingCode& code, const Array<uint8_t>& words) {
                 auto bits = new_rows<uint8_t>(rows_of(words, code.length()), code.bits());
                 uint8_t* out = bits.mutable_data();
                 {
                     const py::gil_scoped_release released;
                     for (py::ssize_t row = 0; row < words.shape(0); ++row) {
                         if (!code.contains(words.data(row))) {
                             refuse("word ", row, " is not one of the code's; allowed: the 2^",
                                    code.bits(), " lightest words");
                         }
                         code.decode(words.data(row), out + row * code.bits());
                     }
                 }
                 return bits;
             })
        .def("_extrinsic", [](const ShapingCode& code, const Array<float>& likelihood) {
            const int width = code.length() * code.rings();
            const auto words = static_cast<int>(rows_of(likelihood, width));
            auto result = new_rows<float>(words, width);
            Planes in(code.rings(), code.length() * padded(words));
            Planes out = in;
            const auto slot = [&](Planes& planes, py::ssize_t at) -> float& {
                return planes[static_cast<int>(at % code.rings())]
                             [at % width / code.rings() * padded(words) + at / width];
            };
            for (py::ssize_t at = 0; at < result.size(); ++at) {
                slot(in, at) = likelihood.data()[at];
            }
            ring_extrinsics(code, words, in, out);
            for (py::ssize_t at = 0; at < result.size(); ++at) {
                result.mutable_data()[at] = slot(out, at);
            }
            return result;
        });
}

Array<Sample> dmrs_type2(int resource_blocks, int slot, int n_id, int additional_positions)
{
    const Pilots pilots = type2_pilots(resource_blocks, slot, n_id, additional_positions);
    auto grid =
        new_rows<Sample>(symbols_per_frame, py::ssize_t{subcarriers_per_block} * resource_blocks);
    std::fill_n(grid.mutable_data(), grid.size(), 0.F);
    auto value = pilots.values.begin();
    for (const int symbol : pilots.symbols) {
        for (const int subcarrier : pilots.subcarriers) {
            grid.mutable_at(symbol, subcarrier) = *value++;
        }
    }
    return grid;
}

void bind_channel(py::module_& module)
{
    py::class_<Channel>(module, "Channel")
        .def(py::init([](const Link& link, const DelayProfile& profile, double doppler_hz,
                         double snr_db, bool continuous, bool causal, uint64_t seed) {
            const FrameSizes& size = link.sizes();
            return std::make_unique<Channel>(
                ChannelSettings{profile, doppler_hz, snr_db, continuous, causal, seed},
                size.sample_rate, size.fft_size, size.subcarriers);
        }))
        .def("apply",
             [](Channel& channel, const Array<Sample>& samples) {
                 Array<Sample> out(samples.size());
                 Sample* to = out.mutable_data();
                 {
                     const py::gil_scoped_release released;
                     channel.apply(samples.data(), to, samples.size());
                 }
                 return out;
             })
        .def("seek", &Channel::seek)
        .def("set_snr_db", &Channel::set_snr_db)
        .def("set_doppler_hz", &Channel::set_doppler_hz)
        .def("latency", &Channel::latency);

    module.def("run_frames", [](const Link& link, const DelayProfile& profile, double doppler_hz,
                                double snr_db, uint64_t seed, uint64_t first_frame,
                                py::ssize_t frames, bool perfect_csi) {
        Array<int32_t> plain(frames);
        Array<int32_t> shaping(frames);
        Array<bool> ok(frames);
        const TrialResults results{plain.mutable_data(), shaping.mutable_data(), ok.mutable_data()};
        {
            const py::gil_scoped_release released;
            run_frames(link, {profile, doppler_hz, snr_db, false, false, seed}, first_frame, frames,
                       perfect_csi, results);
        }
        return py::make_tuple(plain, shaping, ok);
    });
}

} // namespace

void bind_link_parts(py::module_& module)
{
    bind_settings(module);
    bind_shaping_code(module);
    bind_channel(module);
    module.def("dmrs_type2", &dmrs_type2);
}

} // namespace gr::ringshape
