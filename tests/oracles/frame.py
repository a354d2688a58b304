# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame from a link's settings, as docs/links.md and docs/burst-format.md describe it."""

import functools
import itertools
import math

import numpy as np
from oracles import ldpc, ofdm, shaping


@functools.cache
def gold(c_init, length):
    return ldpc.gold(c_init, length).astype(np.uint8)


def qpsk(bits):
    return ((1 - 2.0 * bits[0::2]) + 1j * (1 - 2.0 * bits[1::2])) / math.sqrt(2)


class Matcher:
    """The lightest 2^bits words, unranked in numeric order with Python's integers."""

    def __init__(self, length, bound, rings):
        self.length, self.weights = length, [r * (r + 1) // 2 for r in range(rings)]
        self.exact = functools.cache(self._exact)
        self.bits = sum(self.exact(length, w) for w in range(bound + 1)).bit_length() - 1
        self.top = next(w for w in itertools.count() if self.lighter(length, w + 1) >= 2**self.bits)
        self.top_words = 2**self.bits - self.lighter(length, self.top)

    def _exact(self, length, weight):
        if length == 0 or weight < 0:
            return int(weight == 0)
        return sum(self.exact(length - 1, weight - w) for w in self.weights)

    def lighter(self, length, weight):
        return sum(self.exact(length, w) for w in range(weight))

    def word(self, bits):
        index, budget, top_left = int("".join(map(str, bits)), 2), self.top, self.top_words
        for rest in reversed(range(self.length)):
            for ring, weight in enumerate(self.weights):
                top = min(self.exact(rest, budget - weight), top_left)
                if index < (count := self.lighter(rest, budget - weight) + top):
                    budget -= weight
                    yield ring
                    break
                index, top_left = index - count, top_left - top

    def mean(self, energies):
        """Of a symbol, over the words in use; `energies` is linear in the weight."""
        total = self.top * self.top_words
        total += sum(w * self.exact(self.length, w) for w in range(self.top))
        return energies[0] + (energies[1] - energies[0]) * total / 2**self.bits / self.length


class ConstantComposition:
    def __init__(self, length, rate, rings):
        counts = self.counts = [length] + [0] * (rings - 1)
        while shaping.multinomial(counts) < 2 ** int(rate * length + 1e-6):
            gains = [math.log(max(counts[r - 1], 1) / (counts[r] + 1)) / r for r in range(1, rings)]
            outer = 1 + int(np.argmax(np.round(gains, 9)))
            counts[outer - 1] -= 1
            counts[outer] += 1
        self.bits = shaping.multinomial(counts).bit_length() - 1

    def word(self, bits):
        index, counts = int("".join(map(str, bits)), 2), list(self.counts)
        size = shaping.multinomial(counts)
        for left in range(sum(counts), 0, -1):
            ring = 0
            while index >= (count := size * counts[ring] // left):
                index, ring = index - count, ring + 1
            size = count
            counts[ring] -= 1
            yield ring

    def mean(self, _):
        return np.average((2 * np.arange(len(self.counts)) + 1) ** 2, weights=self.counts)


class Shuffler:
    def __init__(self, run):
        self.run, self.state = run, 0xE59AF129AAD8FAE9

    def draw(self):
        x = self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    def shuffled(self, items):
        runs = [list(items[i : i + self.run]) for i in range(0, len(items), self.run)]
        for count in range(len(items) // self.run, 1, -1):
            other = self.draw() % count
            runs[count - 1], runs[other] = runs[other], runs[count - 1]
        return [item for run in runs for item in run]


class Transport:
    """CRC, segmentation and LDPC. `systematic` has each block's (coded bit, message bit) pairs."""

    def __init__(self, message_bits, n, bits_per_symbol, settings):
        self.crc = settings["crc"]
        bits = message_bits + len(ldpc.crc([], self.crc))
        graph = settings["base_graph"] or ldpc.choose_graph(message_bits, bits / n)
        largest = 8448 if graph == 1 else 3840
        count = 1 if bits <= largest else math.ceil(bits / (largest - 24))
        self.block_crc = "crc24b" if count > 1 else "none"
        self.blocks, self.spans, self.systematic = [], [], []
        first = start = 0
        for i in range(count):
            k, size = (bits + i) // count, (n // bits_per_symbol + i) // count * bits_per_symbol
            code = ldpc.Code(k + 24 * (count > 1), size, bits_per_symbol, 0, graph)
            own = np.flatnonzero(code.sent < min(k, message_bits - first))
            self.blocks.append((code, slice(first, first + k)))
            self.spans.append(range(start, start + size))
            self.systematic.append([(start + j, first + code.sent[j]) for j in own])
            first, start = first + k, start + size

    def encode(self, message):
        bits = np.append(message, ldpc.crc(message, self.crc))
        return np.concatenate(
            [
                c.encode(np.append(bits[s], ldpc.crc(bits[s], self.block_crc)))
                for c, s in self.blocks
            ]
        )


def _in_turns(lists, run):
    starts = range(0, max(map(len, lists)), run)
    return [item for start in starts for own in lists for item in own[start : start + run]]


class Frame:
    def __init__(self, settings):
        self.settings = s = settings
        self.subcarriers = width = 12 * s["resource_blocks"]
        self.fft_size = next(2**p for p in range(7, 13) if width <= 0.85 * 2**p)
        self.pilots, self.is_data = np.zeros((14, width), complex), np.ones((14, width), bool)
        offset = np.arange(width) % 6
        symbols = ([2], [2, 11], [2, 7, 11], [2, 5, 8, 11])[s["additional_positions"]]
        has_pilot = reserved = offset < 6
        if s["pilots"] == "type2":
            has_pilot, reserved = offset < 2, offset < 2 * s["cdm_groups"]
        elif s["pilots"] != "kronecker":
            has_pilot = reserved = offset == 3
            symbols = range(14) if s["pilots"] == "comb" else [0, 2, 4, 6, 7, 9, 11, 13]
        for symbol in symbols:
            c_init = (2**17 * (symbol + 1) * (2 * s["n_id"] + 1) + 2 * s["n_id"]) % 2**31
            self.pilots[symbol, has_pilot] = qpsk(gold(c_init, 2 * int(has_pilot.sum())))
            if (s["waveform"], s["pilots"]) == ("dft-s-ofdm", "kronecker"):
                self.pilots[symbol] = ofdm.zadoff_chu(width, s["n_id"] % 30)
            self.is_data[symbol] = ~reserved
        self.elements = int(self.is_data.sum())
        self.label_bits = bits = int(math.log2(s["qam"]))
        self.symbols, self.words, self.amplitude_bits, length = (
            self.elements,
            0,
            0,
            s["word_length"],
        )
        if s["rings"] == "coded":
            self.matcher = Matcher(length, s["word_weight"], 2 ** (bits // 2 - 1))
            self.words = int(2 * self.elements * s["shaped_share"] + 1e-6) // length
            self.amplitude_bits = self.words * length * (bits // 2 - 1)
        elif s["rings"] == "ccdm":
            axes = 2 * self.elements
            self.words = math.ceil(axes / length)
            rate = s["payload_rate"] * 12 * width / axes - 0.45
            self.matcher = ConstantComposition(axes // self.words, rate, 2 ** (bits // 2 - 1))
            self.amplitude_bits = self.words * (axes // self.words) * (bits // 2 - 1)
        elif s["rings"] != "none":
            self.matcher = Matcher(length, s["word_weight"], 2)
            self.words = self.elements // length
            self.symbols = self.words * length
        self.shaping_bits = self.words and self.words * self.matcher.bits
        self.coded_bits = self.symbols * bits
        overhead = len(ldpc.crc([], s["crc"])) + self.amplitude_bits - self.shaping_bits
        self.payload_bits = s["payload_bits"] or (
            int(s["payload_rate"] * 12 * width + 1e-6)
            if s["payload_rate"]
            else int((s["code_rate"] or 0.5) * self.coded_bits + 1e-6) - overhead
        )
        self.message_bits = self.payload_bits - self.shaping_bits + self.amplitude_bits
        interleaver = 1 if self.amplitude_bits else bits
        self.code = Transport(self.message_bits, self.coded_bits, interleaver, s)

    def _coded_rings(self, plain, rings, scrambling):
        m, axes, choices = self.label_bits // 2, 2 * self.elements, len(rings)
        run = 16 if axes > 8192 else 1
        shuffler = Shuffler(run)
        order = shuffler.shuffled(range(axes))
        ends = np.cumsum([0, *map(len, self.code.systematic)])
        counts = np.diff(ends * self.amplitude_bits // ends[-1])
        taken = [own[len(own) - n :] for own, n in zip(self.code.systematic, counts, strict=True)]
        amplitudes = _in_turns(taken, run)
        used = {coded for coded, _ in amplitudes}
        others = iter(_in_turns([[i for i in s if i not in used] for s in self.code.spans], run))

        symbol_labels = shaping.to_bits(np.arange(2**m), m).repeat(2, axis=1)
        levels = shaping.qam(4**m)[shaping.to_numbers(symbol_labels)].real
        by_turn = (
            rings
            if run == 1 or self.settings["rings"] == "ccdm"
            else rings.reshape(self.words, -1).T.ravel()
        )
        ring_labels = shaping.to_bits(np.argmax(levels == 2 * by_turn[:, None] + 1, axis=1), m)
        message = np.full(self.message_bits, -1)
        message[[place for _, place in amplitudes]] = ring_labels[:, :0:-1].T.ravel()
        message[message < 0] = plain
        sent = self.code.encode(message) ^ scrambling

        labels = np.zeros((axes, m), int)
        labels[order[:choices]] = ring_labels
        for b in range(m):
            for axis in shuffler.shuffled(order[choices if b else 0 :]):
                labels[axis, b] = sent[next(others)]
        energy = np.full(axes, np.mean(levels**2))
        energy[order[:choices]] = self.matcher.mean([1, 9])
        return (levels[shaping.to_numbers(labels)] / np.sqrt(2 * energy)).view(complex)

    def _symbols(self, payload):
        s, count = self.settings, self.coded_bits + self.shaping_bits
        scrambling = gold(0x4601 * 2**15 + s["n_id"], count) * s["scramble"]
        plain, rest = np.split(payload, [self.payload_bits - self.shaping_bits])
        words = np.split(rest ^ scrambling[self.coded_bits :], self.words) if self.words else []
        rings = np.array([ring for bits in words for ring in self.matcher.word(bits)], int)
        if self.amplitude_bits:
            return self._coded_rings(plain, rings, scrambling[: self.coded_bits])
        sent = self.code.encode(plain) ^ scrambling[: self.coded_bits]
        labels = shaping.to_numbers(sent.reshape(-1, self.label_bits))
        if s["rings"] == "none":
            points = np.array(s["points"]) @ [1, 1j] if s["points"] else shaping.qam(s["qam"])
            return points[labels] / np.sqrt(np.mean(abs(points) ** 2))
        points = shaping.rings(s["qam"], s["rings"])
        return points[rings, labels] / np.sqrt(self.matcher.mean(np.mean(abs(points) ** 2, axis=1)))

    def _second_version(self, payload):
        """Of plain QAM in one code block."""
        n, m, [(first, _)] = self.coded_bits, self.label_bits // 2, self.code.blocks
        message = np.append(payload, ldpc.crc(payload, self.code.crc))
        code = ldpc.Code(len(message), 2 * n, 1, 0, 1 if first.length == 68 * first.z else 2)
        bits = code.encode(message) ^ gold(0x48415251, 2 * n)
        new = len(set(code.sent))
        ranks = [
            i * 40503 % 2**16 if i < new else 2**16 + (2 * n - 1 - i) * 2**16 // n
            for i in range(n, 2 * n)
        ]
        by_axis = bits[n + np.argsort(ranks, kind="stable")].reshape(m, -1).T
        labels = shaping.to_numbers(by_axis.reshape(-1, 2, m).transpose(0, 2, 1).reshape(-1, 2 * m))
        points = shaping.qam(self.settings["qam"])
        return points[labels] / np.sqrt(np.mean(abs(points) ** 2))

    def transmit(self, payload, is_second=False):
        s = self.settings
        grid = self.pilots * 10 ** (s["pilot_boost_db"] / 20)
        filler = qpsk(gold(1, 2 * (self.elements - self.symbols)))
        symbols = self._second_version if is_second else self._symbols
        data = np.append(symbols(np.asarray(payload, np.uint8)), filler)
        is_spread = s["waveform"] != "ofdm"
        grid[self.is_data] = (
            ofdm.spreading(s["waveform"], self.is_data.sum(1)) @ data if is_spread else data
        )
        energy = self.elements + np.sum(abs(grid[~self.is_data]) ** 2)
        grid *= np.sqrt((self.elements + np.count_nonzero(self.pilots)) / energy)
        return ofdm.modulate(grid, self.fft_size, s["subcarrier_spacing"], s["extended_prefix"])
