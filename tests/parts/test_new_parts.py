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


def check(library, code):
    """With every instruction set, in a process of its own."""
    start = f"""
import numpy as np; probes = ctypes.CDLL({str(library)!r})
for name in rs._core.instruction_sets():
    rs._core.set_instruction_set(name)
    random = np.random.default_rng(0)"""
    done = run_with(library, start + code)
    assert done.returncode == 0, done.stderr


def test_transforms_of_input_at_any_alignment_are_numpys(library):
    check(
        library,
        """
    for size in (72, 128, 2048, 4096, 8192, 16384, 32768, 65536):
        samples = random.standard_normal(2 * size + 2, np.float32).view(np.complex64)[1:]
        out = np.empty_like(samples)
        for forward, bins in enumerate([np.fft.ifft(samples) * size, np.fft.fft(samples)]):
            probes.transform(samples.ctypes, size, forward, out.ctypes)
            np.testing.assert_allclose(out, bins, atol=3e-6 * size**0.5)""",
    )


def test_reordering_by_runs_writes_each_item_and_no_more(library):
    check(
        library,
        """
    for count in random.integers(1, 400, 300).tolist():
        runs = np.split(np.arange(count), np.unique(random.integers(0, count, count // 9)))
        sources = np.concatenate([runs[i] for i in random.permutation(len(runs))]).astype(np.int32)
        items, out = random.random(count, np.float32), np.full(count + 16, -1, np.float32)
        probes.reorder(sources.ctypes, count, items.ctypes, out.ctypes)
        np.testing.assert_array_equal(out, [*items[sources], *[-1] * 16])""",
    )


def test_order_statistics_and_the_sums_of_llrs(library):
    check(
        library,
        """
    for count in (1, 15, 72, 70001):
        llr, out = random.exponential(3, count).round(1).astype(np.float32), np.empty(3)
        wrong = 1 / (1 + np.exp(llr.astype(float)))
        information = 1 + wrong * np.log2(wrong) + (1 - wrong) * np.log2(1 - wrong)
        for rank in (0, count // 3, count - 1):
            probes.summarise(llr.ctypes, count, rank, out.ctypes)
            assert out[0] == np.sort(llr)[rank]
            means = [llr.mean(), information.mean()]
            np.testing.assert_allclose(out[1:] / count, means, atol=2e-3)""",
    )
