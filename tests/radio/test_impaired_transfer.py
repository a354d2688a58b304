# SPDX-License-Identifier: GPL-3.0-or-later
"""A file through every impairment at once. RINGSHAPE_TRANSFER_BYTES sets its size."""

import contextlib
import json
import os
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from radio_commands import ended, ringshape, started

pytestmark = pytest.mark.unsanitized

CONTENT = random.Random(2).randbytes(int(os.environ.get("RINGSHAPE_TRANSFER_BYTES", 60_000)))
BACKOFF_DB = 12
CLOCK_PPM = 50
CHUNK_SAMPLES = 50 * 1920


def transfer(profile, snr_db, repeat=1, cut=range(0), status=0):
    """Streams tx through the channel into rx, and returns the summary of rx."""
    Path("file").write_bytes(CONTENT)
    link = rs.Link.preset("coded-1.5")
    channel = rs.Channel(link, profile, snr_db, continuous=True, causal=True)
    gain = rs.unit_energy_gain(link, BACKOFF_DB)
    radio = rs.Impairments(
        link.sample_rate,
        delay_samples=0.37,
        carrier_offset_hz=-75e3,
        clock_offset_ppm=CLOCK_PPM,
        dc=10 ** (-BACKOFF_DB / 20),
        iq_gain_db=0.3,
        iq_phase_deg=2,
        level_db=-50,
    )
    send = ["tx", "file", "--to=-", "--packet-bytes=1033", f"--repeat={repeat}"]
    receive = ["rx", "--from=-", "--out=got", "--json"]
    with (
        open("lines", "wb") as lines,
        started(*send, stderr=subprocess.DEVNULL) as tx,
        started(*receive, stdin=subprocess.PIPE, stdout=lines) as rx,
    ):
        position = 0
        with contextlib.suppress(BrokenPipeError):  # rx leaves once the file is whole
            while data := tx.stdout.read(8 * CHUNK_SAMPLES):
                sent = np.frombuffer(data.ljust(8 * CHUNK_SAMPLES, b"\0"), np.complex64)
                samples = radio.apply(channel.apply(gain * sent) / gain)
                start, stop = (max(edge - position, 0) for edge in (cut.start, cut.stop))
                rx.stdin.write(samples[:start].tobytes() + samples[stop:].tobytes())
                position += len(samples)
        ended(rx, status)
    return json.loads(Path("lines").read_text().splitlines()[-1])


@pytest.mark.parametrize(("profile", "snr_db", "repeat"), [("awgn", 8, 1), ("veh-a", 20, 2)])
def test_the_file_arrives_whole(profile, snr_db, repeat):
    print(transfer(profile, snr_db, repeat)["counters"])
    assert Path("got").read_bytes() == CONTENT


def test_the_receiver_recovers_at_the_burst_after_a_cut():
    burst = rs.packet_transmitter().burst_samples(1033) / (1 + CLOCK_PPM * 1e-6)
    middle = len(CONTENT) // 2000
    cut = range(int((middle + 0.5) * burst), int((middle + 7.8) * burst))
    summary = transfer("awgn", 8, cut=cut, status=1)
    assert summary["file"]["missing"] == [[middle, middle + 7]]
    assert not Path("got").exists()


@pytest.mark.parametrize("name", ["fast-1.5", "otfs-1.5"])
def test_a_file_crosses_a_channel_of_4_khz(sent, name):
    ringshape("tx", sent / "file", "--link", name, "--to=air.cf32")
    channel = rs.Channel(rs.Link.preset(name), "veh-a", 15, 4000, continuous=True, causal=True)
    air = np.pad(np.fromfile("air.cf32", np.complex64), 100)
    (channel.apply(air * rs.unit_energy_gain()) / np.float32(9)).tofile("faded.cf32")
    ringshape("rx", "--from=faded.cf32", "--out=got")
    assert Path("got").read_bytes() == (sent / "file").read_bytes()
