# SPDX-License-Identifier: GPL-3.0-or-later
"""What `rx` says when nothing decodes."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.radio.diagnosis import LoudestStretch, diagnose
from gnuradio.ringshape.radio.resampling import Rates
from radio_commands import CONTENT, noise, only_error, ringshape
from scipy.signal import resample_poly

pytestmark = pytest.mark.unsanitized

COUNT = 65536


def bursts(link="coded-1.5"):
    transmitter = rs.BurstTransmitter(link)
    return np.concatenate([transmitter.transmit(CONTENT[n : n + 1400]) for n in range(8)])[:COUNT]


def shifted(samples, hz):
    return samples * np.exp(2j * np.pi * hz / 3.84e6 * np.arange(len(samples)))


def clipped(samples):
    return np.clip(samples.real, -1, 1) + 1j * np.clip(samples.imag, -1, 1)


CASES = {
    "silence": lambda: np.full(COUNT, 0.01),
    "only noise, at -60 dBFS": lambda: noise(COUNT, -60),
    "clipping": lambda: clipped(100 * bursts("qam16-r58")),
    "NaN or huge": lambda: np.frombuffer(CONTENT * 27, np.complex64, COUNT),
    r"a tone .* \+(49|50)\d kHz": lambda: shifted(np.ones(COUNT), 5e5) / 9 + noise(COUNT, -50),
    r"without a preamble.*about 7\.[4-9] MS/s": lambda: resample_poly(bursts(), 2, 1)[:COUNT],
    r"\+(5[89]|6[01])\d kHz off": lambda: shifted(bursts(), 6e5) + noise(COUNT, -35),
    "headers without payloads.*SNR": lambda: bursts("qam16-r58") + noise(COUNT, -13),
}


@pytest.mark.parametrize("expected", CASES)
def test_each_cause_is_told_from_the_others(expected):
    samples = CASES[expected]().astype(np.complex64)
    receiver, loudest = rs.BurstReceiver("coded-1.5"), LoudestStretch()
    receiver.receive(samples)
    loudest.work([samples], [])
    assert receiver.counters()["packets"] == 0
    found = diagnose(receiver.counters(), loudest.samples, Rates(3.84e6, 2.16e6, 3.84e6))
    assert re.search(expected, found), found


@pytest.mark.parametrize("label", ["cf64_le", "cf32_be"])
def test_a_mislabelled_recording_gets_the_option_that_reads_it(sent, label):
    shutil.copy(sent / "air.cf32", "r.sigmf-data")
    fields = {"core:datatype": label, "core:sample_rate": 3.84e6}
    Path("r.sigmf-meta").write_text(json.dumps({"global": fields}))
    done = ringshape("rx", "--from=r.sigmf-meta", "--out=got", status=1)
    assert done.stderr.endswith("give --sample-type cf32_le\n")
    assert f"read as {label}" in done.stderr
    assert not Path("got").exists()


def test_a_raw_file_at_another_rate_gets_the_option_that_reads_it():
    resample_poly(bursts(), 25, 24).astype(np.complex64).tofile("a.cf32")
    assert ringshape("rx", "--from=a.cf32", status=1).stderr.endswith("give --sample-rate 4M\n")


def test_an_empty_recording():
    Path("a.cf32").touch()
    assert "no samples" in only_error(ringshape("rx", "--from=a.cf32", status=1).stderr)
