// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "fec/crc.h"
#include "fec/gold.h"
#include "fec/transport_code.h"
#include "simd/targets.h"

#include <gnuradio/ringshape/ldpc.h>

namespace gr::ringshape
{
namespace
{

template <class EncodeRow>
Array<uint8_t> encode_rows(const Array<uint8_t>& bits, int k, int n, EncodeRow encode_row)
{
    const py::ssize_t rows = rows_of(bits, k);
    auto coded = new_rows<uint8_t>(rows, n);
    const uint8_t* const in = bits.data();
    uint8_t* const out = coded.mutable_data();
    {
        py::gil_scoped_release release;
        for (py::ssize_t row = 0; row < rows; ++row) {
            encode_row(in + row * k, out + row * n);
        }
    }
    return coded;
}

template <class Code>
py::tuple decode_rows(const Code& code, const Array<float>& llr, int k, int n, int limit)
{
    const py::ssize_t rows = rows_of(llr, n);
    auto bits = new_rows<uint8_t>(rows, k);
    Array<bool> ok(rows);
    Array<int> iterations(rows);
    {
        py::gil_scoped_release release;
        code.decode(llr.data(), bits.mutable_data(), reinterpret_cast<uint8_t*>(ok.mutable_data()),
                    iterations.mutable_data(), rows, limit);
    }
    return py::make_tuple(bits, ok, iterations);
}

//! Gives SoftDecoder each row of `llr` in turn, `limit` iterations apart.
py::tuple decode_in_steps(const TransportCode& code, const Array<float>& llr, int limit)
{
    const py::ssize_t steps = rows_of(llr, code.coded_bits());
    require_range("steps", steps, 1, 1000);
    auto extrinsic = new_rows<float>(steps, code.coded_bits());
    Array<uint8_t> bits(code.message_bits());
    SoftDecoder decoder;
    for (py::ssize_t step = 0; step < steps; ++step) {
        step == 0 ? decoder.start(code, llr.data()) : decoder.update(llr.data(step));
        decoder.iterate(limit);
        decoder.extrinsic(extrinsic.mutable_data(step));
    }
    const bool ok = decoder.message(bits.mutable_data());
    return py::make_tuple(bits, ok, extrinsic);
}

void bind_codes(py::module_& module)
{
    py::class_<Ldpc>(module, "Ldpc")
        .def(py::init<int, int, int, int>())
        .def_property_readonly("base_graph", &Ldpc::base_graph)
        .def_property_readonly("lifting_size", &Ldpc::lifting_size)
        .def("encode",
             [](const Ldpc& code, const Array<uint8_t>& bits) {
                 return encode_rows(bits, code.k(), code.n(),
                                    [&](auto in, auto out) { code.encode(in, out); });
             })
        .def("decode", [](const Ldpc& code, const Array<float>& llr, int limit) {
            return decode_rows(code, llr, code.k(), code.n(), limit);
        });

    py::class_<TransportCode>(module, "TransportCode")
        .def(py::init<int, int, int, const std::string&, int, int>())
        .def_property_readonly("code_blocks", &TransportCode::code_blocks)
        .def_property_readonly("sources", &TransportCode::sources)
        .def("decodable", &TransportCode::decodable)
        .def("encode",
             [](const TransportCode& code, const Array<uint8_t>& bits) {
                 return encode_rows(bits, code.message_bits(), code.coded_bits(),
                                    [&](auto in, auto out) { code.encode(in, out); });
             })
        .def("decode",
             [](const TransportCode& code, const Array<float>& llr, int limit) {
                 return decode_rows(code, llr, code.message_bits(), code.coded_bits(), limit);
             })
        .def("decode_in_steps", decode_in_steps);
}

} // namespace

void bind_fec(py::module_& module)
{
    bind_codes(module);
    module.def("crc_parity", [](const Array<uint8_t>& bits, int width, const std::string& name) {
        const Crc& crc = Crc::named(name);
        return encode_rows(bits, width, crc.length(), [&](const uint8_t* in, uint8_t* out) {
            const uint32_t parity = crc.of_bits(in, width);
            for (int i = 0; i < crc.length(); ++i) {
                out[i] = parity >> (crc.length() - 1 - i) & 1;
            }
        });
    });
    module.def("gold_sequence", [](uint32_t c_init, size_t length) {
        const std::vector<uint8_t> bits = gold_sequence(c_init, length);
        return Array<uint8_t>(bits.size(), bits.data());
    });
    module.def("instruction_set", instruction_set);
    module.def("instruction_sets", instruction_sets);
    module.def("set_instruction_set", set_instruction_set);
}

} // namespace gr::ringshape
