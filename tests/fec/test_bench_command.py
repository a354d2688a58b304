# SPDX-License-Identifier: GPL-3.0-or-later
"""`ringshape bench` reports all that it should. How fast is no test's business."""

import json

import pytest
from click.testing import CliRunner
from gnuradio.ringshape import _core
from gnuradio.ringshape.cli.main import ringshape

pytestmark = pytest.mark.unsanitized


def bench(options):
    return CliRunner().invoke(ringshape, f"bench --seconds 0 {options}", catch_exceptions=False)


def test_json_holds_every_part():
    report = json.loads(bench("--link rings-qpsk-23 --json").output)
    assert report["cpu"]
    assert report["instruction_set"] == _core.instruction_set()
    assert [row["k"] for row in report["ldpc"]] == [851] * 3 + [8448] * 3
    assert 2 < report["ldpc"][2]["iterations"] < report["ldpc"][1]["iterations"] < 6
    stages = {row["stage"]: row for row in report["stages"]}
    assert {"encode_shaping", "channel", "estimate", "demap", "decode_ldpc"} < set(stages)
    whole = stages["whole link"]
    assert whole["mbit_per_second"] == pytest.approx(whole["frames_per_second"] * 1258e-6)
    assert [row["resource_blocks"] for row in report["scaling"]] == [6, 60, 273]
    assert report["scaling"][0]["memory_mib"] < report["scaling"][2]["memory_mib"]


def test_the_table_names_a_forced_instruction_set(use_instruction_set):
    narrower = _core.instruction_sets()[:2][-1]
    printed = bench(f"--link coded-1.5 --only stages --simd {narrower}").output
    assert f"Instruction set: {narrower}" in printed
    assert "whole link" in printed
    assert "Eb/N0" not in printed


@pytest.mark.parametrize(
    "options", ["--simd mmx", "--seconds nan", "--snr nan", "--link nothing", "--only nothing"]
)
def test_a_wrong_call_names_the_value(options):
    result = bench(options)
    assert result.exit_code == 2
    assert options.split()[1] in result.output
