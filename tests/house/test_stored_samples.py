# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as their format's first release wrote them. A sample is never made again."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import ringshape as rs

pytestmark = pytest.mark.unsanitized

SAMPLES = Path(__file__).parent / "samples"


def test_delay_profile():
    assert rs.load_profile(SAMPLES / "profile-1.csv") == rs.DelayProfile(
        (0, 120, 480.5, 1090), (0, -6, -11.5, -20), (True, False, False, False), name="profile-1"
    )


def test_link_file():
    link = rs.load_link(SAMPLES / "link-1.toml")
    # 576 data elements hold 38 words of 15 symbols and 4 bits; 5/8 of 1140 coded bits is 712.5.
    assert (link.name, link.coded_bits, link.shaping_bits) == ("star", 1140, 152)
    assert link.plain_bits == 712
    assert link.settings["outer_points"] == [[0, 2.6], [2.6, 0], [-2.6, 0], [0, -2.6]]
    assert link.settings["profile"]["delays_ns"] == [0, 120, 480.5, 1090]


def test_result_file():
    results = rs.Results.read(SAMPLES / "results-1.csv")
    assert list(results["link"]) == ["qpsk-r34"] * 2 + ["rings-qpsk-23"] * 2
    assert list(results["snr_db"]) == [8, 12.5] * 2
    assert list(results["bit_errors"]) == [163032, 31648, 336281, 142063]
    assert results[3]["shaping_bits"] == 2000 * 407


def test_result_file_with_transmissions():
    results = rs.Results.read(SAMPLES / "results-3.csv")
    assert list(results["transmissions"]) == [513, 276]
    assert results[0]["goodput_bps"] == pytest.approx(985263)


def test_recording_of_a_file_transfer(tmp_path):
    """Holds the SigMF layout, the burst, its header, the packet and the transfer's parts."""
    rx = [sys.executable, "-m", "gnuradio.ringshape", "rx", "--out", tmp_path / "f"]
    subprocess.run([*rx, "--from", SAMPLES / "transfer-1.sigmf-meta"], check=True, timeout=300)
    assert (tmp_path / "f").read_bytes() == (SAMPLES / "profile-1.csv").read_bytes()


def test_a_sweep_of_release_1_resumes(tmp_path):
    """Its settings lack those that came later."""
    out = shutil.copy(SAMPLES / "unfinished-1.csv", tmp_path)
    sweep = {"links": "coded-1.5", "snr_db": [6, 8], "frames": 100}
    assert len(rs.Results.read(out)) == 1
    resumed = rs.simulate(**sweep, out=out, resume=True)
    assert list(resumed["frame_errors"]) == list(rs.simulate(**sweep)["frame_errors"])
