# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's examples compile with grcc and run, those with a window offscreen."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.blocks.loopback import wrong_bits

pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("grc_examples")]

EXAMPLES = Path(__file__).parents[2] / "examples"
WITH_WINDOW = ["paper_chain", "transmitter_receiver", "coded_rings", "delay_doppler"]

DRIVER = Path(__file__).with_name("window_driver.py")
MOVE_THE_SLIDER = """
for snr_db in (0, 40):
    example.set_snr_db(snr_db)
    until(lambda: example.error_counter.counts().frames >= 100)
    counts = example.error_counter.counts()
    print("BER", counts.bit_errors / counts.bits)
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    environment = {
        **os.environ,
        "GRC_BLOCKS_PATH": str(EXAMPLES.parent / "grc"),
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_CONFIG_HOME": str(folder),
    }
    environment["PYTHONPATH"] = str(Path(rs.__file__).absolute().parents[2])

    def run(*command):
        printed = subprocess.check_output(
            command, cwd=folder, env=environment, stderr=subprocess.STDOUT, text=True, timeout=300
        )
        assert "Traceback" not in printed
        return printed

    run("grcc", *(EXAMPLES / f"{name}.grc" for name in [*WITH_WINDOW, "error_rates"]))
    return run


@pytest.mark.parametrize("name", WITH_WINDOW)
def test_an_example_with_a_window_follows_its_slider(run, name):
    printed = run(sys.executable, DRIVER, f"{name}.py", "{}", MOVE_THE_SLIDER)
    noisy, clean = map(float, re.findall(r"BER (\S+)", printed))
    assert noisy > 0.1 and clean < noisy


def test_the_chooser_changes_the_link(run):
    lines = """
example.set_snr_db(60)
for name in ("coded-4.5", "qpsk-r34", "coded-4.5", "coded-1.5"):
    example.set_preset(name)
    for _ in range(20):  # the buffers still hold frames of the link before
        example.error_counter.reset()
        until(lambda: example.error_counter.counts().frames >= 100)
        counts = example.error_counter.counts()
        if counts.bits == counts.frames * example.link.payload_bits:
            break
    print("FRAME", counts.bits / counts.frames, counts.frame_errors < 5)
"""
    printed = run(sys.executable, DRIVER, "transmitter_receiver.py", "{}", lines)
    assert re.findall(r"FRAME (\S+) True", printed) == ["3888.0", "1296.0"] * 2


def test_the_headless_example_prints_error_rates_and_exits(run):
    options = ["--preset", "qpsk-r34", "--snr-db", "10", "--frames", "300"]
    printed = run(sys.executable, "error_rates.py", *options)
    rates = re.search(r"qpsk-r34 at 10 dB, 300 frames: FER (\S+), BER (\S+)", printed)
    # The same fades and noise, but another payload.
    link = rs.Link.preset("qpsk-r34")
    errors = wrong_bits(link, "veh-a", 10, 300).sum(axis=1)
    assert float(rates[1]) == pytest.approx((errors > 0).mean(), rel=0.25)
    assert float(rates[2]) == pytest.approx(errors.mean() / link.payload_bits, rel=0.25)
