// SPDX-License-Identifier: GPL-3.0-or-later
// Checks the core where there is no Python: the stored vectors on every instruction set, and
// that all sets decode noisy words and frames alike. The argument is the folder of the vectors.
#include "fec/crc.h"
#include "fec/gold.h"
#include "ofdm/pilots.h"
#include "simd/targets.h"

#include <gnuradio/ringshape/channel.h>
#include <gnuradio/ringshape/ldpc.h>
#include <gnuradio/ringshape/link.h>

#include <algorithm>
#include <dlfcn.h>
#include <fstream>
#include <iostream>
#include <random>
#include <sys/auxv.h>

namespace
{

using namespace gr::ringshape;
using Bits = std::vector<uint8_t>;

//! One line of a JSON Lines file of numbers and plain strings.
struct Vector {
    std::string line;

    std::string text(const std::string& key) const
    {
        const size_t first = line.find_first_not_of(" \"", line.find(key + "\":") + key.size() + 2);
        return line.substr(first, line.find_first_of("\",}", first) - first);
    }
    int number(const std::string& key) const { return std::stoi(text('"' + key)); }
    Bits bits(const std::string& key, size_t count) const
    {
        const std::string hex = text(key);
        Bits bits(count);
        for (size_t i = 0; i < count; ++i) {
            bits[i] = std::stoi(hex.substr(i / 4, 1), nullptr, 16) >> (3 - i % 4) & 1;
        }
        return bits;
    }
};

bool ldpc_matches(const Vector& vector)
{
    const Ldpc code(vector.number("k"), vector.number("n"), vector.number("bits_per_symbol"),
                    vector.number("rv"));
    const Bits message = vector.bits("message", code.k());
    Bits codeword(code.n());
    code.encode(message.data(), codeword.data());
    std::vector<float> llr(code.n());
    std::transform(codeword.begin(), codeword.end(), llr.begin(),
                   [](uint8_t bit) { return bit != 0 ? -8.0F : 8.0F; });
    Bits decoded(code.k());
    uint8_t ok = 0;
    code.decode(llr.data(), decoded.data(), &ok);
    // Later redundancy versions may leave out too much to decode alone.
    return codeword == vector.bits("codeword", code.n()) &&
           (ok != 0 ? decoded == message : vector.number("rv") > 0);
}

bool crc_matches(const Vector& vector)
{
    std::string name = vector.text("crc");
    std::transform(name.begin(), name.end(), name.begin(), ::tolower);
    const Bits message = vector.bits("message", vector.number("k"));
    return Crc::named(name).of_bits(message.data(), message.size()) ==
           std::stoul(vector.text("parity"), nullptr, 2);
}

bool gold_matches(const Vector& vector)
{
    const int length = vector.number("length");
    return gold_sequence(vector.number("c_init"), length) == vector.bits("bits", length);
}

bool dmrs_matches(const Vector& vector)
{
    const Pilots pilots =
        type2_pilots(vector.number("resource_blocks"), vector.number("slot"), vector.number("n_id"),
                     vector.number("additional_positions"));
    Bits signs;
    for (const auto value : pilots.values) {
        signs.insert(signs.end(), {value.real() < 0, value.imag() < 0});
    }
    return !signs.empty() && signs == vector.bits("signs", signs.size());
}

bool report(const std::string& what, bool passed)
{
    std::cout << instruction_set() << ": " << what << (passed ? ": passed\n" : ": FAILED\n");
    return passed;
}

bool all_match(const std::string& folder, const std::string& kind, bool (*matches)(const Vector&))
{
    std::ifstream file(folder + "/" + kind + "_vectors.jsonl");
    int count = 0;
    int matched = 0;
    for (Vector vector; std::getline(file, vector.line); ++count) {
        matched += matches(vector) ? 1 : 0;
    }
    return report(std::to_string(count) + " " + kind + " vectors", count > 0 && matched == count);
}

//! The bits and the iteration counts of words around the threshold, of which some fail.
std::vector<int> noisy_words_decoded()
{
    std::mt19937 random(1);
    std::vector<int> results;
    for (const int k : {40, 267, 851, 1296, 4000}) {
        const Ldpc code(k, 2 * k, 2);
        for (const float mean : {2.0F, 2.5F, 4.0F}) {
            std::normal_distribution<float> noisy(mean, std::sqrt(2 * mean));
            std::vector<float> llr(code.n());
            std::generate(llr.begin(), llr.end(), [&] { return noisy(random); });
            Bits bits(k);
            uint8_t ok = 0;
            code.decode(llr.data(), bits.data(), &ok, &results.emplace_back());
            results.insert(results.end(), bits.begin(), bits.end());
        }
    }
    return results;
}

bool frame_comes_back(const std::string& rings, int qam, const std::string& receiver,
                      int resource_blocks = 6)
{
    LinkSettings settings;
    settings.resource_blocks = resource_blocks;
    settings.rings = rings;
    settings.qam = qam;
    settings.code_rate = 0.75;
    settings.receiver = receiver;
    const Link link(settings);
    const FrameSizes& sizes = link.sizes();
    Bits payload(sizes.payload_bits);
    std::mt19937 random(2);
    std::generate(payload.begin(), payload.end(), [&] { return random() % 2; });

    std::vector<Sample> samples(sizes.frame_samples);
    link.transmit(payload.data(), samples.data());
    Channel channel({{}, 0, 25}, sizes.sample_rate, sizes.fft_size, sizes.subcarriers);
    channel.apply(samples.data(), samples.data(), samples.size());
    Bits received(payload.size());
    FrameStatus status;
    link.receive(samples.data(), received.data(), &status);
    return report("a frame with rings " + rings, status.ok && received == payload);
}

} // namespace

//! Hides AES from Highway: qemu's Cortex-A72 has it, and the Raspberry Pi 4's does not.
extern "C" unsigned long getauxval(unsigned long type) noexcept
{
    const auto real = reinterpret_cast<decltype(&getauxval)>(dlsym(RTLD_NEXT, "getauxval"));
    constexpr unsigned long aes = 1 << 3;
    return type == AT_HWCAP ? real(type) & ~aes : real(type);
}

int main(int count, char** arguments)
{
    const std::string folder = count > 1 ? arguments[1] : "tests/data";
    set_instruction_set("portable");
    const std::vector<int> expected = noisy_words_decoded();
    bool passed = true;
    for (const std::string& name : instruction_sets()) {
        set_instruction_set(name);
        passed &= all_match(folder, "ldpc", ldpc_matches);
        passed &= all_match(folder, "crc", crc_matches);
        passed &= all_match(folder, "gold", gold_matches);
        passed &= all_match(folder, "dmrs", dmrs_matches);
        passed &= name == "portable" ||
                  report("noisy words as portable", noisy_words_decoded() == expected);
        passed &= frame_comes_back("none", 64, "paper");
        passed &= frame_comes_back("pinwheel", 4, "aided");
        passed &= frame_comes_back("coded", 16, "iterative", 273);
    }
    return passed ? 0 : 1;
}
