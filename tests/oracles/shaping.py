# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping codes, constellations, Algorithm 1 and the ring decoders, the slow and obvious way."""

import itertools
import math

import numpy as np
from scipy.special import logsumexp


def weight(word):
    return sum(ring * (ring + 1) // 2 for ring in word)


def codebook(length, bound, rings=2):
    """The words in use, in the order of their index, and how many keep the bound."""
    if rings == 2:
        ones = (c for n in range(bound + 1) for c in itertools.combinations(range(length), n))
        words = [tuple(int(i in chosen) for i in range(length)) for chosen in ones]
    else:
        words = [w for w in itertools.product(range(rings), repeat=length) if weight(w) <= bound]
    lightest = sorted(words, key=lambda word: (weight(word), word))
    return np.array(sorted(lightest[: 2 ** int(np.log2(len(words)))])), len(words)


def to_bits(numbers, width):
    return (np.asarray(numbers)[..., None] >> np.arange(width)[::-1]) & 1


def to_numbers(bits):
    return np.asarray(bits, np.int64) @ (1 << np.arange(np.shape(bits)[-1])[::-1])


def qam(order):
    """TS 38.211 sections 5.1.3 to 5.1.7 by label, on the odd integers."""
    s = 1 - 2 * to_bits(np.arange(order), int(np.log2(order))).T
    axis = {
        4: lambda i: s[i],
        16: lambda i: s[i] * (2 - s[i + 2]),
        64: lambda i: s[i] * (4 - s[i + 2] * (2 - s[i + 4])),
        256: lambda i: s[i] * (8 - s[i + 2] * (4 - s[i + 4] * (2 - s[i + 6]))),
        1024: lambda i: s[i] * (16 - s[i + 2] * (8 - s[i + 4] * (4 - s[i + 6] * (2 - s[i + 8])))),
    }[order]
    return axis(0) + 1j * axis(1)


def rings(order, shape):
    """[ring, label] points before scaling."""
    inner = qam(order)
    if shape == "rectangle":
        outer = -3 * inner.real + 1j * inner.imag
    elif order == 4:
        pinwheel = {1 + 1j: -3 + 1j, -1 + 1j: -1 - 3j, -1 - 1j: 3 - 1j, 1 - 1j: 1 + 3j}
        outer = [pinwheel[point] for point in inner]
    else:
        on_real = abs(inner.real) >= abs(inner.imag)
        outer = inner - 8 * np.where(on_real, np.sign(inner.real), 1j * np.sign(inner.imag))
    return np.array([inner, outer])


def algorithm_1(received, noise, points, priors, max_log=False):
    """LLRs [symbol, bit] for [ring, label] points with these ring probabilities."""
    combine = np.max if max_log else logsumexp
    metric = -(abs(received[:, None, None] - points) ** 2) / noise[:, None, None]
    by_label = combine(metric + np.log(priors)[:, None], axis=1)
    bits = to_bits(np.arange(points.shape[1]), int(np.log2(points.shape[1]))).T
    llrs = [
        combine(by_label[:, b == 0], axis=1) - combine(by_label[:, b == 1], axis=1) for b in bits
    ]
    return np.array(llrs).T


def paper_ring_decoder(received, points, book):
    """The index of one word."""
    distance = abs(received[:, None, None] - points).min(axis=2)
    word = distance.argmin(axis=1)
    while not (book == word).all(axis=1).any():
        word[np.argmax(np.where(word == 1, distance[:, 1], -1))] = 0
    return np.flatnonzero((book == word).all(axis=1))[0]


def aided_ring_decoder(received, noise, labels, points, book):
    return np.argmin((abs(received - points[book, labels]) ** 2 / noise).sum(axis=1))


def ring_extrinsics(likelihood, length, bound, ring_count):
    """[position, ring] by summing over all words; those of the top weight count in part."""
    book, _ = codebook(length, bound, ring_count)
    used = np.array([weight(word) for word in book])
    words = np.array(list(itertools.product(range(ring_count), repeat=length)))
    weights = np.array([weight(word) for word in words])
    top_share = (used == used.max()).sum() / (weights == used.max()).sum()
    prior = (weights < used.max()) + top_share * (weights == used.max())
    terms = likelihood[np.arange(length), words]
    result = np.zeros((length, ring_count))
    for i in range(length):
        np.add.at(result[i], words[:, i], prior * np.delete(terms, i, axis=1).prod(axis=1))
    return result / result.sum(axis=1, keepdims=True)


def multinomial(counts):
    return math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))


def rank_among_permutations(word, counts):
    """How many words of the same composition come before it, symbol by symbol."""
    counts, size, rank = list(counts), multinomial(counts), 0
    for ring in word:
        rank += size * sum(counts[:ring]) // sum(counts)
        size = size * counts[ring] // sum(counts)
        counts[ring] -= 1
    return rank


def sampled_rates(points, prior, snr_db, rng, count):
    """I(X; Y) and the bit-wise rate by Monte Carlo, for points of unit mean energy.

    The noise is stratified in magnitude and the points in number, which narrows the spread.
    """
    noise = 10 ** (-snr_db / 10)
    sent = np.searchsorted(np.cumsum(prior), (np.arange(count) + 0.5) / count)
    energies = -np.log((rng.permutation(count) + 0.5) / count) * noise
    received = points[sent] + np.sqrt(energies) * np.exp(2j * np.pi * rng.random(count))
    bits = to_bits(np.arange(len(points)), len(points).bit_length() - 1)
    symbol = bitwise = -np.log2(prior[sent]).mean()
    for part in np.array_split(np.arange(count), count * len(points) // 10**5 + 1):
        belief = prior * np.exp(-(abs(received[part, None] - points) ** 2) / noise)
        belief /= belief.sum(axis=1, keepdims=True)
        symbol += np.log2(belief[np.arange(len(part)), sent[part]]).sum() / count
        bitwise += (
            np.log2(np.where(bits[sent[part]], belief @ bits, belief @ (1 - bits))).sum() / count
        )
    return symbol, bitwise
