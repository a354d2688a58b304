// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "link/alignment_probe.h"
#include "link/combiner.h"
#include "link/link_parts.h"

#include <tuple>

namespace gr::ringshape
{
namespace
{

using Width = int FrameSizes::*; //!< null: one item a frame

//! A stage's argument: `width` items for each frame.
template <class Item>
struct Rows {
    Item* data;
    py::ssize_t width;
    Item* operator[](py::ssize_t frame) const { return data + frame * width; }
};

//! The arrays of one call. A stage's const arguments are its inputs, in order; the rest are made.
class Call
{
public:
    Call(const Link& link, const py::args& inputs) : d_sizes(link.sizes()), d_inputs(inputs) {}

    template <class Item>
    Rows<Item> next(Width member)
    {
        const py::ssize_t width = member != nullptr ? d_sizes.*member : 1;
        if constexpr (std::is_const_v<Item>) {
            const Array<std::remove_const_t<Item>> array(d_inputs[d_held.size()]);
            if (rows_of(array, width) != frames && !d_held.empty()) {
                refuse("the arrays must hold equal numbers of frames");
            }
            frames = array.shape(0);
            d_held.append(array);
            return {array.data(), width};
        } else {
            Array<Item> array = new_rows<Item>(frames, width);
            results.append(array);
            return {array.mutable_data(), width};
        }
    }

    py::ssize_t frames = 0;
    py::list results;

private:
    const FrameSizes& d_sizes;
    const py::args& d_inputs;
    py::list d_held;
};

//! Binds a stage of one frame to arrays of frames. It runs without the GIL.
template <class... Items, class Stage, class... Widths>
void bind_rows(py::class_<Link>& link, const char* name, Stage stage, Widths... widths)
{
    link.def(name, [=](const Link& self, const py::args& inputs) {
        Call call(self, inputs);
        const std::tuple arguments{call.next<Items>(widths)...}; // braces keep the order
        {
            const py::gil_scoped_release released;
            for (py::ssize_t frame = 0; frame < call.frames; ++frame) {
                std::apply([&](auto... rows) { std::invoke(stage, self, rows[frame]...); },
                           arguments);
            }
        }
        return call.results;
    });
}

template <class... Items, class... Widths>
void bind_stage(py::class_<Link>& link, const char* name, void (Link::*stage)(Items*...) const,
                Widths... widths)
{
    bind_rows<Items...>(link, name, stage, widths...);
}

//! For a stage that gives bits and a status: its results are bits, ok, snr_db and iterations.
template <class... Inputs, class Stage, class... Widths>
void bind_decoder(py::class_<Link>& link, const char* name, Stage stage, Widths... widths)
{
    const auto unpacked = [stage](const Link& self, const Inputs*... inputs, uint8_t* bits,
                                  bool* ok, float* snr_db, int32_t* iterations) {
        FrameStatus status;
        stage(self, inputs..., bits, &status);
        std::tie(*ok, *snr_db, *iterations) =
            std::tuple(status.ok, status.snr_db, status.iterations);
    };
    bind_rows<const Inputs..., uint8_t, bool, float, int32_t>(link, name, unpacked, widths...,
                                                              nullptr, nullptr, nullptr);
}

py::list combine(const Link& link, const Array<Sample>& symbols, const Array<float>& noise)
{
    const int count = link.sizes().data_elements;
    const py::ssize_t width = py::ssize_t{link.sizes().antennas} * count;
    const py::ssize_t frames = std::min(rows_of(symbols, width), rows_of(noise, width));
    auto combined = new_rows<Sample>(frames, count);
    auto variance = new_rows<float>(frames, count);
    for (py::ssize_t i = 0; i < frames; ++i) {
        combine_branches(symbols.data(i), noise.data(i), link.sizes().antennas, count,
                         combined.mutable_data(i), variance.mutable_data(i));
    }
    return py::make_tuple(combined, variance);
}

void bind_stages(py::class_<Link>& link)
{
    using S = FrameSizes;
    const Width grid = &S::grid_elements;
    const Width grids = &S::received_elements;
    const Width data = &S::data_elements;
    bind_rows<const uint8_t, Sample>(
        link, "transmit", [](const Link& self, auto... items) { self.transmit(items...); },
        &S::payload_bits, &S::frame_samples);
    bind_stage(link, "split", &Link::split, &S::payload_bits, &S::plain_bits, &S::shaping_bits);
    bind_stage(link, "encode_shaping", &Link::encode_shaping, &S::shaping_bits, &S::ring_choices);
    bind_stage(link, "encode_ldpc", &Link::encode_ldpc, &S::plain_bits, &S::ring_choices,
               &S::coded_bits);
    bind_stage(link, "map", &Link::map, &S::coded_bits, &S::ring_choices, data);
    bind_stage(link, "modulate", &Link::modulate, data, &S::frame_samples);
    bind_stage(link, "demodulate", &Link::demodulate, &S::frame_samples, grid);
    bind_rows<const Sample, Sample, float, float>(
        link, "estimate",
        [](const Link& self, const Sample* in, Sample* channel, float* sinr, float* snr_db) {
            *snr_db = self.estimate(in, channel, sinr);
        },
        grid, grid, grid, nullptr);
    bind_stage(link, "equalise", &Link::equalise, grid, grid, grid, data, data);
    bind_rows<const Sample, Sample>(
        link, "decorrelate",
        [](const Link& self, const Sample* in, Sample* out) {
            const FrameSizes& size = self.sizes();
            std::copy_n(in, size.received_elements, out);
            self.parts().detector->pilot_covariance().decorrelate(out, size.antennas);
        },
        grids, grids);
    link.def("combine", &combine);
    bind_stage(link, "demap", &Link::demap, data, data, &S::coded_bits);
    bind_decoder<float>(
        link, "decode_ldpc", [](const Link& self, auto... items) { self.decode_ldpc(items...); },
        &S::coded_bits, &S::message_bits);
    bind_stage(link, "decode_shaping", &Link::decode_shaping, data, data, &S::message_bits,
               &S::shaping_bits);
    bind_stage(link, "join", &Link::join, &S::message_bits, &S::shaping_bits, &S::payload_bits);
    bind_decoder<Sample>(
        link, "receive", [](const Link& self, auto... items) { self.receive(items...); },
        &S::received_samples, &S::payload_bits);
    bind_decoder<Sample>(
        link, "receive_grid", [](const Link& self, auto... items) { self.receive_grid(items...); },
        grids, &S::payload_bits);
    bind_decoder<Sample, Sample, float>(
        link, "receive_known",
        [](const Link& self, const Sample* in, const Sample* response, const float* noise,
           uint8_t* payload, FrameStatus* status) {
            const KnownChannel known{response, *noise};
            *status =
                self.parts().detector->detect(in, self.sizes().antennas, &known, payload, nullptr);
        },
        grids, grids, nullptr, &S::payload_bits);
}

py::dict sizes_of(const Link& link)
{
    const FrameSizes& n = link.sizes();
    using namespace py::literals;
    return py::dict("payload_bits"_a = n.payload_bits, "plain_bits"_a = n.plain_bits,
                    "shaping_bits"_a = n.shaping_bits, "ring_choices"_a = n.ring_choices,
                    "message_bits"_a = n.message_bits, "coded_bits"_a = n.coded_bits,
                    "checked_bits"_a = n.checked_bits, "data_elements"_a = n.data_elements,
                    "subcarriers"_a = n.subcarriers, "grid_elements"_a = n.grid_elements,
                    "fft_size"_a = n.fft_size, "cyclic_prefix"_a = n.cyclic_prefix,
                    "frame_samples"_a = n.frame_samples, "sample_rate"_a = n.sample_rate,
                    "rings"_a = n.rings, "antennas"_a = n.antennas);
}

py::list point_rows(const CodedModulation::Distribution& points)
{
    py::list rows;
    for (const auto& [point, chance] : points) {
        rows.append(py::make_tuple(point.value, point.label, point.ring, chance));
    }
    return rows;
}

} // namespace

void bind_link(py::module_& module)
{
    py::class_<Link> link(module, "Link");
    link.def(py::init<const LinkSettings&>(), py::call_guard<py::gil_scoped_release>());
    // Python's Link holds one of these, and may stand for it in a user's own binding.
    link.def(
        py::init([](const py::object& holder) { return holder.attr("_compiled").cast<Link>(); }));
    py::implicitly_convertible<py::object, Link>();
    link.def("sizes", &sizes_of);
    link.def("is_single_pass",
             [](const Link& self) { return self.parts().detector->is_single_pass(); });
    link.def("misalignment", [](const Link& self, const Array<Sample>& samples) {
        AlignmentProbe probe(self);
        const py::ssize_t frames = rows_of(samples, self.sizes().frame_samples);
        for (py::ssize_t i = 0; i < std::min<py::ssize_t>(frames, AlignmentProbe::useful_frames);
             ++i) {
            probe.add(samples.data(i));
        }
        return probe.verdict();
    });
    link.def("constellation",
             [](const Link& self) { return point_rows(self.parts().modulation->constellation()); });
    link.def("positions", [](const Link& self) {
        const CodedModulation& modulation = *self.parts().modulation;
        const int per_symbol = modulation.mapper().alphabet().positions_per_symbol();
        py::list kinds;
        for (const auto& [points, share] : modulation.positions()) {
            kinds.append(py::make_tuple(point_rows(points), share * per_symbol));
        }
        return kinds;
    });
    bind_stages(link);
}

} // namespace gr::ringshape
