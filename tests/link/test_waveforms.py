# SPDX-License-Identifier: GPL-3.0-or-later
"""What a preset sends never changes, and no instruction set decodes it differently."""

import json
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape import _core
from link_helpers import random_bits

PINNED = json.loads((Path(__file__).parents[1] / "data" / "preset_waveforms.json").read_text())


def fingerprint(link):
    """Some samples of every OFDM symbol; each depends on all of that symbol's elements."""
    bits = [zlib.crc32(i.to_bytes(4, "big")) % 7 % 2 for i in range(link.payload_bits)]
    return link.transmit(bits)[link.fft_size * 50 // 128 :: link.fft_size * 137 // 128].real


@pytest.mark.parametrize("name", rs.Link.presets())
def test_preset_sends_what_it_always_has(name):
    np.testing.assert_allclose(fingerprint(rs.Link.preset(name)), PINNED[name], atol=2e-4)


@pytest.mark.parametrize("name", ["coded-2.5", "rings-qam16-23", "ccdm-4.5"])
def test_so_does_a_wide_grid_of_several_code_blocks(name):
    link = rs.Link.preset(name, resource_blocks=51)
    np.testing.assert_allclose(fingerprint(link), PINNED[f"{name} on 51 blocks"], atol=2e-4)


@pytest.mark.parametrize(
    "name, blocks, snr_db",
    [
        ("rings-qam16-23", 6, 14),
        ("qpsk-r34", 9, 9),
        ("coded-1.5", 6, 7),
        ("coded-4.5-fading", 9, 19),
        ("warped-4.5", 6, 18),
        ("coded-1.5", 150, 8),  # with its own shuffle and FFT
    ],
)
def test_every_instruction_set_gives_the_same_samples_and_bits(name, blocks, snr_db):
    link = rs.Link.preset(name, resource_blocks=blocks)
    bits = random_bits(link, 10)
    in_use = _core.instruction_set()
    outcomes = []
    try:
        for instruction_set in _core.instruction_sets():
            _core.set_instruction_set(instruction_set)
            samples = rs.Channel(link, snr_db=snr_db, seed=2).apply(link.transmit(bits))
            outcomes.append((samples, *link.receive(samples)))
    finally:
        _core.set_instruction_set(in_use)
    assert len(outcomes) > 1
    assert 0 < outcomes[0][2].sum() < 10, "both failing and decoded frames should be compared"
    for outcome in outcomes[1:]:
        for ours, first in zip(outcome, outcomes[0], strict=True):
            np.testing.assert_array_equal(ours, first)
