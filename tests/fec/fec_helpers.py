# SPDX-License-Identifier: GPL-3.0-or-later
"""Vectors and noisy words for the tests of the channel code."""

import json

import numpy as np
from oracles.ldpc import DATA


def vectors(name):
    return [json.loads(line) for line in (DATA / f"{name}_vectors.jsonl").read_text().splitlines()]


def from_hex(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text + "0" * (len(text) % 2)), np.uint8))[
        :count
    ]


def clean_words(code, count, size=8.0, seed=0):
    """Random messages and their LLRs without noise."""
    bits = np.random.default_rng(seed).integers(0, 2, (count, code.k), np.uint8)
    return bits, size * (1 - 2 * code.encode(bits).astype(np.float32))


def noisy_words(code, count, ebn0_db, seed=0, fades=0):
    """Random messages and their true LLRs; `fades` Rayleigh gains share each word."""
    bits, signs = clean_words(code, count, 1.0, seed)
    random = np.random.default_rng([seed, 1])
    mean = np.float32([4 * code.k / code.n * 10 ** (ebn0_db / 10)])
    if fades:
        gains = random.standard_exponential((count, fades), np.float32)
        mean = mean * gains[:, np.arange(code.n) // 8 % fades]
    return bits, signs * (mean + np.sqrt(2 * mean) * random.standard_normal(signs.shape, "f"))


def word_errors(found, sent):
    return int((found != sent).any(axis=-1).sum())
