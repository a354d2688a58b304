# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx` with several antennas, and with a file that comes twice."""

import json
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio import ringshape as rs
from radio_commands import (
    CONTENT,
    TUNED,
    VIRTUAL,
    noise,
    only_error,
    report,
    ringshape,
    samples_of,
    summary,
)
from scipy.signal import resample_poly

pytestmark = pytest.mark.unsanitized


def noisy(samples, snr_db, seed):
    level_db = -snr_db - 20 * np.log10(rs.unit_energy_gain())
    return (samples + noise(len(samples), level_db, seed)) / np.float32(4)


@pytest.fixture
def antennas(sent):
    """[samples, 2], at an SNR that one antenna cannot decode."""
    air = np.pad(samples_of(sent / "air.cf32"), 3000)
    return np.stack(
        [noisy(air * turn, 1.5, seed) for seed, turn in enumerate([1, 1j])], axis=1
    ).astype(np.complex64)


def write_sigmf(name, samples, rate=3.84e6):
    samples.astype(np.complex64).tofile(f"{name}.sigmf-data")
    fields = {"core:datatype": "cf32_le", "core:sample_rate": rate, "core:version": "1.0.0"}
    fields["core:num_channels"] = np.atleast_2d(samples.T).shape[0]
    Path(f"{name}.sigmf-meta").write_text(json.dumps({"global": fields, "captures": []}))


def test_several_files_are_antennas_and_are_recorded_as_one(antennas):
    antennas[:, 0].tofile("a.cf32")
    antennas[:-1000, 1].tofile("b.cf32")
    done = ringshape(
        "rx", "--from=a.cf32", "--from=b.cf32", "--out=got", "--record=both.sigmf-meta"
    )
    assert Path("got").read_bytes() == CONTENT
    assert "differ in length" in done.stderr
    recording = sigmf.sigmffile.fromfile("both.sigmf-meta")
    recording.validate()
    np.testing.assert_array_equal(recording.read_samples()[:-1000], antennas[:-1000])


def test_a_recording_of_two_channels_at_another_rate(antennas):
    write_sigmf("both", resample_poly(antennas, 5, 4), 4.8e6)
    ringshape("rx", "--from=both.sigmf-meta", "--out=got")
    assert Path("got").read_bytes() == CONTENT


@pytest.mark.usefixtures("virtual_radio")
@pytest.mark.parametrize("driver", VIRTUAL)
def test_two_channels_of_a_radio(antennas, driver):
    antennas.tofile("air.cf32")
    radio = f"{VIRTUAL[driver]},air=air.cf32,report=report.json,rx_channels=2"
    ringshape("rx", "--from", radio, TUNED, "--antennas=2", "--out=got", "--timeout=9")
    assert Path("got").read_bytes() == CONTENT
    assert report()["tuned_channels"] == 0b11


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("rx --from=two.sigmf-meta --antennas=3", "two.sigmf-meta holds 2"),
        ("rx --from=one.sigmf-meta --from=fast.sigmf-meta", "antennas need the same"),
        ("rx --from=two.sigmf-meta --from=two.sigmf-meta --from=one.sigmf-meta", "5 antennas"),
        ("rx --from=one.sigmf-meta --from=-", "several --from are files"),
        ("measure --from=two.sigmf-meta", "holds 2 antennas"),
    ],
)
def test_antennas_that_do_not_fit_are_refused(arguments, words):
    write_sigmf("two", np.zeros((9, 2)))
    write_sigmf("one", np.zeros(9))
    write_sigmf("fast", np.zeros(9), 5e6)
    assert words in only_error(ringshape(*arguments.split(), status=2).stderr)


def test_two_passes_deliver_a_file_that_neither_holds(sent):
    ringshape("tx", sent / "file", "--repeat", "--to=twice.cf32")
    noisy(samples_of("twice.cf32"), 1.1, 0).astype(np.complex64).tofile("weak.cf32")
    ringshape("rx", "--from=weak.cf32", "--out=got", "--soft-memory=0", status=1)
    done = ringshape("rx", "--from=weak.cf32", "--out=got", "--json")
    assert Path("got").read_bytes() == CONTENT
    assert summary(done)["counters"]["combined_frames"] > 100


@pytest.mark.usefixtures("virtual_radio")
@pytest.mark.parametrize("driver", [*VIRTUAL, None])
def test_a_radio_is_live_and_a_file_is_not(sent, driver):
    air = sent / "air.cf32"
    source = [f"{VIRTUAL[driver]},air={air}", TUNED] if driver else [air]
    done = ringshape("rx", "--from", *source, "--out=got", "--json", "--threads=2")
    assert ("hurried_frames" in summary(done)["counters"]) == bool(driver)
