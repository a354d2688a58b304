// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include "link/link_parts.h"

#include <tuple>

namespace gr::ringshape
{
namespace
{

//! A stage's argument: an array with `width` items for each frame.
template <class Item>
struct Rows {
    Item* data;
    py::ssize_t width;

    Item* operator[](py::ssize_t frame) const { return data + frame * width; }
};

//! Runs a one-frame stage over arrays of frames, without the GIL.
class Batch
{
public:
    template <class Item>
    Rows<const Item> in(const Array<Item>& array, py::ssize_t width)
    {
        const py::ssize_t rows = rows_of(array, width);
        if (d_frames >= 0 && rows != d_frames) {
            refuse("the arrays hold ", d_frames, " and ", rows, " frames; allowed: equal numbers");
        }
        d_frames = rows;
        return {array.data(), width};
    }

    template <class Item>
    Rows<Item> out(py::ssize_t width)
    {
        Array<Item> array = new_rows<Item>(d_frames, width);
        d_results.append(array);
        return {array.mutable_data(), width};
    }

    template <class Stage, class... Arguments>
    py::list each(const Link& link, Stage stage, const std::tuple<Arguments...>& arguments)
    {
        return whole([&](py::ssize_t frames) {
            for (py::ssize_t frame = 0; frame < frames; ++frame) {
                std::apply([&](auto... rows) { std::invoke(stage, link, rows[frame]...); },
                           arguments);
            }
        });
    }

    //! For stages that take all frames at once and give a status for each.
    template <class Stage>
    py::list with_status(Stage stage)
    {
        const auto ok = out<bool>(1);
        const auto snr_db = out<float>(1);
        const auto iterations = out<int32_t>(1);
        return whole([&](py::ssize_t frames) {
            std::vector<FrameStatus> status(frames);
            stage(status.data(), frames);
            for (py::ssize_t frame = 0; frame < frames; ++frame) {
                *ok[frame] = status[frame].ok;
                *snr_db[frame] = status[frame].snr_db;
                *iterations[frame] = status[frame].iterations;
            }
        });
    }

private:
    template <class Work>
    py::list whole(Work work)
    {
        {
            const py::gil_scoped_release released;
            work(d_frames);
        }
        return d_results;
    }

    py::ssize_t d_frames = -1;
    py::list d_results;
};

using Bits = const Array<uint8_t>&;
using Floats = const Array<float>&;
using Samples = const Array<Sample>&;
using LinkClass = py::class_<Link, std::shared_ptr<Link>>;

// Braces fix the order in which a tuple's arguments are made: inputs, then outputs.

void bind_transmitter(LinkClass& link)
{
    link.def("_transmit", [](const Link& self, Bits payload) {
        const FrameSizes& n = self.sizes();
        Batch b;
        const auto one = [](const Link& l, const uint8_t* bits, Sample* out) {
            l.transmit(bits, out);
        };
        return b.each(self, one,
                      std::tuple{b.in(payload, n.payload_bits), b.out<Sample>(n.frame_samples)});
    });
    link.def("_split", [](const Link& self, Bits payload) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::split,
                      std::tuple{b.in(payload, n.payload_bits), b.out<uint8_t>(n.plain_bits),
                                 b.out<uint8_t>(n.shaping_bits)});
    });
    link.def("_encode_shaping", [](const Link& self, Bits shaping) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::encode_shaping,
                      std::tuple{b.in(shaping, n.shaping_bits), b.out<uint8_t>(n.ring_choices)});
    });
    link.def("_encode_ldpc", [](const Link& self, Bits plain, Bits rings) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::encode_ldpc,
                      std::tuple{b.in(plain, n.plain_bits), b.in(rings, n.ring_choices),
                                 b.out<uint8_t>(n.coded_bits)});
    });
    link.def("_map", [](const Link& self, Bits codeword, Bits rings) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::map,
                      std::tuple{b.in(codeword, n.coded_bits), b.in(rings, n.ring_choices),
                                 b.out<Sample>(n.data_elements)});
    });
    link.def("_modulate", [](const Link& self, Samples symbols) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::modulate,
                      std::tuple{b.in(symbols, n.data_elements), b.out<Sample>(n.frame_samples)});
    });
}

void bind_receiver(LinkClass& link)
{
    link.def("_receive", [](const Link& self, Samples samples) {
        Batch b;
        const auto in = b.in(samples, self.sizes().frame_samples);
        const auto out = b.out<uint8_t>(self.sizes().payload_bits);
        return b.with_status([&](FrameStatus* status, size_t frames) {
            self.receive(in.data, out.data, status, frames);
        });
    });
    link.def("_receive_grid", [](const Link& self, Samples grid) {
        Batch b;
        const auto in = b.in(grid, self.sizes().grid_elements);
        const auto out = b.out<uint8_t>(self.sizes().payload_bits);
        return b.with_status([&](FrameStatus* status, size_t frames) {
            self.receive_grid(in.data, out.data, status, frames);
        });
    });
    link.def("_demodulate", [](const Link& self, Samples samples) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::demodulate,
                      std::tuple{b.in(samples, n.frame_samples), b.out<Sample>(n.grid_elements)});
    });
    link.def("_estimate", [](const Link& self, Samples grid) {
        const int n = self.sizes().grid_elements;
        Batch b;
        const auto one = [](const Link& l, const Sample* in, Sample* channel, float* snr,
                            float* snr_db) { *snr_db = l.estimate(in, channel, snr); };
        return b.each(
            self, one,
            std::tuple{b.in(grid, n), b.out<Sample>(n), b.out<float>(n), b.out<float>(1)});
    });
    link.def("_equalise", [](const Link& self, Samples grid, Samples channel, Floats snr) {
        const int n = self.sizes().grid_elements;
        const int data = self.sizes().data_elements;
        Batch b;
        return b.each(self, &Link::equalise,
                      std::tuple{b.in(grid, n), b.in(channel, n), b.in(snr, n), b.out<Sample>(data),
                                 b.out<float>(data)});
    });
    link.def("_demap", [](const Link& self, Samples symbols, Floats noise) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::demap,
                      std::tuple{b.in(symbols, n.data_elements), b.in(noise, n.data_elements),
                                 b.out<float>(n.coded_bits)});
    });
    link.def("_decode_ldpc", [](const Link& self, Floats llr) {
        Batch b;
        const auto in = b.in(llr, self.sizes().coded_bits);
        const auto out = b.out<uint8_t>(self.sizes().message_bits);
        return b.with_status([&](FrameStatus* status, size_t frames) {
            self.decode_ldpc(in.data, out.data, status, frames);
        });
    });
    link.def("_decode_shaping", [](const Link& self, Samples symbols, Floats noise, Bits message) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::decode_shaping,
                      std::tuple{b.in(symbols, n.data_elements), b.in(noise, n.data_elements),
                                 b.in(message, n.message_bits), b.out<uint8_t>(n.shaping_bits)});
    });
    link.def("_join", [](const Link& self, Bits message, Bits shaping) {
        const FrameSizes& n = self.sizes();
        Batch b;
        return b.each(self, &Link::join,
                      std::tuple{b.in(message, n.message_bits), b.in(shaping, n.shaping_bits),
                                 b.out<uint8_t>(n.payload_bits)});
    });
}

void bind_sizes(LinkClass& link)
{
    const auto size = [&](const char* name, auto member) {
        link.def_property_readonly(name,
                                   [member](const Link& self) { return self.sizes().*member; });
    };
    size("payload_bits", &FrameSizes::payload_bits);
    size("plain_bits", &FrameSizes::plain_bits);
    size("shaping_bits", &FrameSizes::shaping_bits);
    size("ring_choices", &FrameSizes::ring_choices);
    size("message_bits", &FrameSizes::message_bits);
    size("coded_bits", &FrameSizes::coded_bits);
    size("checked_bits", &FrameSizes::checked_bits);
    size("data_elements", &FrameSizes::data_elements);
    size("subcarriers", &FrameSizes::subcarriers);
    size("grid_elements", &FrameSizes::grid_elements);
    size("fft_size", &FrameSizes::fft_size);
    size("cyclic_prefix", &FrameSizes::cyclic_prefix);
    size("frame_samples", &FrameSizes::frame_samples);
    size("sample_rate", &FrameSizes::sample_rate);
    link.def_property_readonly("_rings",
                               [](const Link& self) { return self.parts().scheme.alphabet.rings; });
}

//! (point, label, ring, probability) of every symbol that can be sent.
py::list constellation(const Link& link)
{
    const Scheme& scheme = link.parts().scheme;
    const auto points = static_cast<double>(scheme.alphabet.points.size());
    const bool coded = scheme.kind == Scheme::Kind::coded;
    const double share = coded ? 1.0 * scheme.sizes.ring_choices / scheme.positions : 1;
    std::vector<std::pair<Alphabet::Point, double>> position;
    for (Alphabet::Point point : scheme.alphabet.points) {
        const double ring_chance = scheme.ring_probabilities[point.ring];
        point.ring = scheme.shaping ? point.ring : 0;
        position.emplace_back(point, share * ring_chance * scheme.alphabet.rings / points);
        if (share < 1) {
            point.value *= scheme.unshaped_gain;
            position.emplace_back(point, (1 - share) / points);
        }
    }
    py::list rows;
    for (const auto& [x, x_chance] : position) {
        if (!scheme.alphabet.per_axis) {
            rows.append(py::make_tuple(x.value, x.label, x.ring, x_chance));
            continue;
        }
        for (const auto& [y, y_chance] : position) {
            const Alphabet::Point symbol = join_axes(x, y, scheme.alphabet.label_bits);
            rows.append(
                py::make_tuple(symbol.value, symbol.label, symbol.ring, x_chance * y_chance));
        }
    }
    return rows;
}

} // namespace

void bind_link(py::module_& module)
{
    LinkClass link(module, "Link");
    link.def(py::init<const LinkSettings&>(), py::call_guard<py::gil_scoped_release>());
    link.def("_constellation", &constellation);
    bind_sizes(link);
    bind_transmitter(link);
    bind_receiver(link);
}

} // namespace gr::ringshape
