# SPDX-License-Identifier: GPL-3.0-or-later
"""A new kind of each part is one file: these are compiled apart from the library, and just work."""

import ast
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ringshape.cli._diagnosis import built_folder
from oracles.ldpc import Code

pytestmark = [pytest.mark.unsanitized, pytest.mark.xdist_group("parts")]

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    built, core = tmp_path_factory.mktemp("parts") / "parts.so", built_folder("library_dir")
    flags = ["-std=c++17", "-shared", "-fPIC", f"-I{ROOT}/include", f"-I{ROOT}/lib"]
    linked = [f"-L{core}", f"-Wl,-rpath,{core}", "-lringshape-core"]
    subprocess.run(["g++", *flags, *HERE.glob("*.cc"), *linked, "-o", built], check=True)
    return built


def run_with(library, code):
    start = f"import ctypes; ctypes.CDLL({str(library)!r}); from gnuradio import ringshape as rs\n"
    return subprocess.run([sys.executable, "-c", start + code], capture_output=True, text=True)


def test_they_combine_with_all_others_in_sweeps_files_and_the_modem(library, tmp_path):
    (tmp_path / "l.toml").write_text('rings = "8-psk"\nwaveform = "pairs"\nreceiver = "adaptive"')
    done = run_with(
        library,
        f"""
mine = rs.load_link({str(tmp_path / "l.toml")!r})
assert mine.coded_bits == 3 * 864
links = [mine, mine.replace(waveform="ofdm", receiver="iterative"),
         rs.Link.preset("coded-1.5", waveform="pairs", receiver="adaptive")]
errors = rs.simulate(links, [0, 9], channel="awgn", frames=20)["frame_errors"]
assert list(errors) == [20, 0] * 3, errors
modem = rs.BurstReceiver(mine)
packets = modem.receive(rs.BurstTransmitter(mine).transmit(b"abc")) + modem.flush()
assert [packet.data for packet in packets] == [b"abc"]
""",
    )
    assert done.returncode == 0, done.stderr


def test_an_alphabet_that_the_demapper_cannot_serve_is_refused(library):
    refusal = run_with(library, "rs.Link(rings='4096-psk')").stderr
    assert "ValueError: the number of label bits is 12; allowed: 1 to " in refusal


def probe(library, call):
    """In a process of its own, so that this one's kinds stay the built-in ones."""
    code = (
        f"import numpy as np; probes = ctypes.CDLL({str(library)!r})\n{call}; print(out.tolist())"
    )
    return ast.literal_eval(run_with(library, code).stdout)


@pytest.mark.parametrize(
    ("position", "expected"),
    [
        (103, [4, 5, 6]),
        (99, [0, 1, 2]),
        (108, [9, 10, 0]),
        (-(2**63), [0] * 3),
        (2**63 - 1, [0] * 3),
    ],
)
def test_outside_the_sample_window_is_silence(library, position, expected):
    call = f"probes.read_window(ctypes.c_int64({position}), 3, out.ctypes)"
    assert probe(library, f"out = np.ones(3, np.complex64); {call}") == expected


def test_the_second_version_goes_on_in_the_circular_buffer(library):
    message = np.random.default_rng(0).integers(0, 2, 864, np.uint8)
    call = f"probes.encode_both_versions({message.tobytes()!r}, out.ctypes)"
    found = probe(library, f"out = np.ones(3456, np.uint8); {call}")
    assert found == Code(864, 3456, 1, 0).encode(message).tolist()
