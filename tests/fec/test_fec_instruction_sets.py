# SPDX-License-Identifier: GPL-3.0-or-later
"""Every instruction set gives the same bits."""

import os
import subprocess
import sys

import numpy as np
import pytest
from fec_helpers import noisy_words
from gnuradio import ringshape as rs
from gnuradio.ringshape import _core

# Lifting sizes on either side of each vector width, both graphs, filler columns and repetition.
CODES = [
    (3, 30, 1), (12, 24, 2), (90, 270, 6), (96, 200, 4), (100, 1728, 2), (192, 384, 8),
    (193, 386, 2), (267, 1272, 6), (561, 1122, 2), (640, 1280, 4), (851, 1702, 2),
    (1000, 1400, 8), (1296, 1728, 2), (1296, 3456, 4), (2817, 3456, 6), (9000, 15000, 6),
]  # fmt: skip


def everything_decoded():
    results = []
    for k, n, bits_per_symbol in CODES:
        code = rs.TransportCode(k, n, bits_per_symbol, "none")
        _, llr = noisy_words(code, 8, 5 * k / n, seed=k, fades=8)
        llr[1] *= 0.01
        llr[2] *= 50
        llr[3] = np.round(llr[3] * 12) / 12  # ties in rounding
        llr[4, ::7], llr[4, 1::50], llr[4, 2::60] = np.nan, np.inf, -np.inf
        _, llr[5:6] = noisy_words(code, 1, 6, seed=k)
        llr[6] = -llr[5]
        results += [*code.decode(llr), *code._code.decode_in_steps(llr, 2)]
    return results


@pytest.mark.parametrize("name", _core.instruction_sets()[:-1])
def test_same_results_as_the_portable_path(name, use_instruction_set):
    use_instruction_set("portable")
    expected = everything_decoded()
    use_instruction_set(name)
    assert _core.instruction_set() == name
    for found, wanted in zip(everything_decoded(), expected, strict=True):
        assert np.array_equal(found, wanted)


def test_an_unknown_set_is_refused(use_instruction_set):
    with pytest.raises(ValueError, match=r"mmx; allowed on this CPU: .*portable"):
        use_instruction_set("mmx")


@pytest.mark.parametrize(
    ("value", "chosen"), [("portable", "portable"), ("mmx", _core.instruction_sets()[0])]
)
def test_the_environment_chooses(value, chosen):
    script = "from gnuradio.ringshape import _core; print(_core.instruction_set())"
    environment = {**os.environ, "RINGSHAPE_SIMD": value}
    run = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )
    assert run.stdout.strip() == chosen
    assert ("RINGSHAPE_SIMD is ignored" in run.stderr) == (value != chosen)
