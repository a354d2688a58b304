# SPDX-License-Identifier: GPL-3.0-or-later
"""TS 38.212's channel coding and a sum-product decoder, written plainly from the equations."""

import functools
import math
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent.parent / "data"
CRC_POWERS = {
    "none": [0],
    "crc24a": [24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0],
    "crc24b": [24, 23, 6, 5, 1, 0],
    "crc24c": [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0],
    "crc16": [16, 12, 5, 0],
    "crc11": [11, 10, 9, 5, 0],
    "crc6": [6, 5, 0],
}


def crc(bits, name):
    length = CRC_POWERS[name][0]
    polynomial = sum(1 << power for power in CRC_POWERS[name])
    rest = 0
    for bit in [*map(int, bits), *[0] * length]:
        rest = rest << 1 | bit
        if rest >> length:
            rest ^= polynomial
    return np.array([rest >> i & 1 for i in reversed(range(length))], np.uint8)


def gold(c_init, length):
    x1 = [1] + [0] * 30
    x2 = [c_init >> i & 1 for i in range(31)]
    for n in range(1600 + length):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return (np.array(x1) ^ x2)[1600 : 1600 + length]


def choose_graph(bits, rate):
    return 2 if bits <= 292 or (bits <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


@functools.cache
def _table(graph):
    return np.loadtxt(DATA / f"ldpc_base_graph_{graph}.csv", int, delimiter=",", skiprows=1)


class Code:
    """`rows[r][e, i]` is the e-th bit in check i of row r; `sent[j]` is the j-th bit sent."""

    def __init__(self, k, n, bits_per_symbol=1, rv=0, graph=None):
        graph = graph or (1 if k > 3840 else choose_graph(k, k / n))
        fill = 22 if graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
        sizes = [(a << j, i) for i, a in enumerate([2, 3, 5, 7, 9, 11, 13, 15]) for j in range(8)]
        z, lifting_set = min(size for size in sizes if size[0] * fill >= k)
        table = _table(graph)
        self.k, self.z = k, z
        self.first_parity = (22 if graph == 1 else 10) * z
        self.length = (68 if graph == 1 else 52) * z
        self.rows = [
            edges[:, 1, None] * z + (edges[:, 2 + lifting_set, None] + np.arange(z)) % z
            for edges in (table[table[:, 0] == row] for row in range(table[-1, 0] + 1))
        ]
        start = z * ([0, 17, 33, 56] if graph == 1 else [0, 13, 25, 43])[rv]
        ring = np.roll(np.arange(2 * z, self.length), -start)
        ring = ring[(ring < k) | (ring >= self.first_parity)]
        self.sent = np.resize(ring, n).reshape(bits_per_symbol, -1).T.ravel()

    def encode(self, message):
        word = np.zeros(self.length, np.uint8)
        word[: self.k] = message
        # Gaussian elimination for the first four parity columns; bit 0 is the right-hand side.
        pivots = {}
        for check in (check for row in self.rows[:4] for check in row.T):
            unknown = check[check >= self.first_parity] - self.first_parity
            equation = sum(2 << int(i) for i in unknown) | int(word[check].sum()) % 2
            while equation.bit_length() in pivots:
                equation ^= pivots[equation.bit_length()]
            pivots[equation.bit_length()] = equation
        solution = 1
        for i in range(4 * self.z):
            bit = (pivots[i + 2] & solution).bit_count() % 2
            solution |= bit << (i + 1)
            word[self.first_parity + i] = bit
        for row in self.rows[4:]:
            word[row[-1]] = word[row[:-1]].sum(axis=0) % 2
        return word[self.sent]

    def sum_product(self, llr, iterations=20):
        """Layered, in the standard's order of rows. [words, n] to beliefs [words, length]."""
        rows = [row for r, row in enumerate(self.rows) if r < 4 or row[-1, 0] <= self.sent.max()]
        beliefs = np.zeros((self.length, len(llr)))
        np.add.at(beliefs, self.sent, np.transpose(llr))
        beliefs[self.k : self.first_parity] = 100
        result = beliefs.copy()
        messages = [np.zeros((*row.shape, len(llr))) for row in rows]
        running = np.arange(len(llr))
        for _ in range(iterations):
            for r, row in enumerate(rows):
                inputs = beliefs[row] - messages[r]
                halves = np.tanh(inputs / 2)
                halves[halves == 0] = 1e-30
                messages[r] = 2 * np.arctanh(halves.prod(axis=0) / halves * (1 - 1e-9))
                beliefs[row] = inputs + messages[r]
            result[:, running] = beliefs
            odd = [np.logical_xor.reduce(beliefs[row] < 0).any(axis=0) for row in rows]
            unsolved = np.any(odd, axis=0)
            running, beliefs = running[unsolved], beliefs[:, unsolved]
            messages = [part[..., unsolved] for part in messages]
        return result.T


def encode_transport_block(message, n, bits_per_symbol, crc_name, rv=0):
    """Sections 7.2.1 to 7.2.6, for sizes that the standard allows: all blocks are equal."""
    bits = np.concatenate([message, crc(message, crc_name)])
    graph = choose_graph(len(message), len(bits) / n)
    largest = 8448 if graph == 1 else 3840
    count = 1 if len(bits) <= largest else math.ceil(len(bits) / (largest - 24))
    symbols = n // bits_per_symbol
    coded = []
    for r, block in enumerate(bits.reshape(count, -1)):
        checked = np.concatenate([block, crc(block, "crc24b" if count > 1 else "none")])
        rounded = math.floor if r <= count - symbols % count - 1 else math.ceil
        size = bits_per_symbol * rounded(symbols / count)
        coded.append(Code(len(checked), size, bits_per_symbol, rv, graph).encode(checked))
    return np.concatenate(coded)
