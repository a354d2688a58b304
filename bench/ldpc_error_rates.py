# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC decoder against sum-product on the same noise, and a search for an error floor.

Run it with the Python that has gnuradio.ringshape. It takes about two minutes.
"""

import math
import sys
from pathlib import Path

from gnuradio import ringshape as rs

TESTS = Path(__file__).parents[1] / "tests"
sys.path += [str(TESTS), str(TESTS / "fec")]

from fec_helpers import noisy_words, word_errors  # noqa: E402
from oracles.ldpc import Code  # noqa: E402

# k, n, Eb/N0 in dB, Rayleigh fades in a word, words.
WATERFALLS = [
    (700, 3456, 0.0, 0, 2000),
    (576, 1728, 0.6, 0, 3000),
    (851, 1702, 1.25, 0, 6000),
    (1296, 1728, 2.5, 0, 4000),
    (1440, 1728, 3.2, 0, 4000),
    (8448, 16896, 0.75, 0, 400),
    (864, 1728, 4.0, 6, 6000),
]
FLOORS = [(851, 1702, 2.5, 1_000_000), (851, 1702, 4.0, 500_000), (1296, 1728, 4.5, 500_000)]
STEP_DB = 0.1


def waterfall(k: int, n: int, ebn0_db: float, fades: int, words: int) -> None:
    code, reference = rs.Ldpc(k, n, 2), Code(k, n, 2)
    ours = better = best = 0
    for seed in range(words // 100):
        bits, llr = noisy_words(code, 100, ebn0_db, seed, fades)
        ours += word_errors(code.decode(llr).bits, bits)
        best += word_errors(reference.sum_product(llr)[:, :k] < 0, bits)
        _, llr = noisy_words(code, 100, ebn0_db + STEP_DB, seed, fades)
        better += word_errors(code.decode(llr).bits, bits)
    loss = STEP_DB * math.log(ours / best) / math.log(ours / better)
    print(
        f"k={k} n={n} {ebn0_db} dB, {fades} fades, {words} words: "
        f"{ours} errors, sum-product {best}, loss {loss:.2f} dB"
    )


def floor(k: int, n: int, ebn0_db: float, words: int) -> None:
    code = rs.Ldpc(k, n, 2)
    errors = refused = 0
    for seed in range(words // 500):
        bits, llr = noisy_words(code, 500, ebn0_db, seed)
        result = code.decode(llr)
        errors += word_errors(result.bits, bits)
        refused += int((~result.ok).sum())
    print(f"k={k} n={n} {ebn0_db} dB, {words} words: {errors} errors, {refused} not ok")


if __name__ == "__main__":
    for curve in WATERFALLS:
        waterfall(*curve)
    for point in FLOORS:
        floor(*point)
