// SPDX-License-Identifier: GPL-3.0-or-later
// Settings, matchers and pilots.
#include "arrays.h"

#include "link/settings_table.h"
#include "ofdm/numerology.h"
#include "ofdm/pilots.h"
#include "shaping/alphabet.h"
#include "shaping/constant_composition.h"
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

    module.attr("DEFAULT_DOPPLER_HZ") = default_doppler_hz;

    py::class_<LinkSettings>(module, "LinkSettings")
#define RINGSHAPE_SETTING(type, name, ...) .def_readwrite(#name, &LinkSettings::name)
#include <gnuradio/ringshape/link_settings.def>
#undef RINGSHAPE_SETTING
        .def(py::init<>());
    module.def("settings_table", [] {
        py::list rows;
        for (const Setting& row : settings_table()) {
            rows.append(py::make_tuple(row.name, row.type, row.allowed.range, row.allowed.numbers,
                                       row.allowed.names, row.group, row.label, row.help));
        }
        return rows;
    });
}

void bind_matchers(py::module_& module)
{
    py::class_<Matcher>(module, "Matcher")
        .def_property_readonly("length", &Matcher::length)
        .def_property_readonly("rings", &Matcher::rings)
        .def_property_readonly("bits", &Matcher::bits)
        .def_property_readonly("ring_probabilities", &Matcher::ring_probabilities)
        .def("_encode",
             [](const Matcher& code, const Array<uint8_t>& bits) {
                 return map_rows(bits, code.bits(), code.length(),
                                 [&](auto in, auto out) { code.encode(in, out); });
             })
        .def("_decode", [](const Matcher& code, const Array<uint8_t>& words) {
            return map_rows(words, code.length(), code.bits(), [&](auto in, auto out) {
                if (!code.contains(in)) {
                    refuse("word ", (in - words.data()) / code.length(),
                           " is not one of the code's; allowed: the 2^", code.bits(),
                           " words that encode gives");
                }
                code.decode(in, out);
            });
        });
    py::class_<ConstantComposition, Matcher>(module, "ConstantComposition")
        .def(py::init<const std::vector<int>&>())
        .def_property_readonly("composition", &ConstantComposition::composition);
    module.def("maxwell_boltzmann", &maxwell_boltzmann);
    py::class_<ShapingCode, Matcher>(module, "ShapingCode")
        .def(py::init<int, int, int>(), py::call_guard<py::gil_scoped_release>())
        .def_property_readonly("_size", &ShapingCode::size)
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

} // namespace

void bind_link_parts(py::module_& module)
{
    bind_settings(module);
    bind_matchers(module);
    module.def("real_bits", [](const std::vector<std::complex<double>>& points) {
        return table_alphabet(points).real_bits;
    });
    module.def("dmrs_type2", &dmrs_type2);
}

} // namespace gr::ringshape
