# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that are sent again, in sweeps."""

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import ringshape as rs
from gnuradio.ringshape.cli.main import ringshape
from gnuradio.ringshape.sim.trials import run_frames


def trials(name, snr_db, frames=30, channel="awgn", perfect_csi=False, **settings):
    link = rs.Link.preset(name, **settings)
    return run_frames(
        link, channel, snr_db=snr_db, doppler_hz=100, seed=1, frames=frames, perfect_csi=perfect_csi
    )


def test_only_frames_that_fail_are_sent_again():
    once, often = (trials("coded-1.5", 4, 60, "veh-a", transmissions=count) for count in (1, 8))
    assert np.array_equal(often.transmissions == 1, once.ok)
    assert not once.ok.all()
    assert often.ok.all()
    assert not (often.plain_errors + often.shaping_errors).any()


@pytest.mark.unsanitized
def test_a_plain_repeat_gains_3_db():
    once = trials("qpsk-r12", 1, 1500, perfect_csi=True)
    twice = trials(
        "qpsk-r12",
        1 - 3.01,
        1500,
        perfect_csi=True,
        transmissions=2,
        incremental_redundancy=False,
    )
    failures = np.count_nonzero(~once.ok)
    assert 100 < failures < 1000
    assert np.count_nonzero(~twice.ok) == pytest.approx(failures, abs=4 * (2 * failures) ** 0.5)


@pytest.mark.parametrize(
    ("name", "snr_db", "settings"),
    [
        ("coded-4.5", 7.5, {}),
        ("ccdm-4.5", 7.5, {}),
        ("warped-2.5", 3, {}),
        ("plain-4.5-fading", 8, {}),
        ("plain-4.5", 5, {"antennas": 2}),
        ("qam16-r58", 4.5, {}),
        ("plain-4.5", 8, {"resource_blocks": 27}),
        ("coded-4.5", 7.5, {"resource_blocks": 27}),
    ],
)
def test_the_second_version_decodes_where_a_repeat_does_not(name, snr_db, settings):
    chase, more = (
        trials(name, snr_db, 4, transmissions=2, incremental_redundancy=on, **settings)
        for on in (False, True)
    )
    assert not chase.ok.any()
    assert more.ok.all()
    assert not (more.plain_errors + more.shaping_errors).any()


def test_the_papers_rings_are_repeated():
    found = trials("rings-qpsk-23", 1, transmissions=4)
    assert found.ok.all()
    assert found.transmissions.min() > 1


def test_goodput_and_ebn0_are_charged_for_every_transmission(tmp_path):
    link = rs.Link.preset("coded-1.5", transmissions=4)
    sweep = {"snr_db": [0.5, 6], "channel": "awgn", "frames": 20, "out": tmp_path / "a.csv"}
    low, high = rs.simulate(link, **sweep)
    assert (low["transmissions"], high["transmissions"]) == (40, 20)
    assert (low["goodput_bps"], high["goodput_bps"]) == (1296 / 1e-3, 1296 / 0.5e-3)
    assert high["ebn0_db"] - low["ebn0_db"] == pytest.approx(5.5 - 3.01, abs=0.01)
    stored = rs.Results.read(tmp_path / "a.csv")
    assert (stored[0]["format"], stored[0]["goodput_bps"]) == (3, low["goodput_bps"])
    assert rs.simulate(link, **sweep, resume=True)[0]["transmissions"] == 40
    with pytest.raises(ValueError, match="bounds are for one transmission"):
        stored.plot(tmp_path / "a.png", bounds=True)


def test_a_row_that_has_lost_its_transmissions_is_refused(tmp_path):
    path = tmp_path / "a.csv"
    rs.simulate(rs.Link.preset("coded-1.5", transmissions=2), 9, channel="awgn", frames=5, out=path)
    path.write_text(path.read_text().removesuffix("5\n"))
    with pytest.raises(ValueError, match="lost its transmissions"):
        rs.Results.read(path)


def test_a_users_channel_cannot_be_asked_twice():
    with pytest.raises(ValueError, match="transmissions is 2"):
        trials("coded-1.5", 9, channel=lambda samples, *_: samples, transmissions=2)


@pytest.mark.unsanitized
@pytest.mark.parametrize("link", ["coded-1.5", "coded-1.5,transmissions=2"])
def test_the_command_shows_it_against_ebn0(link):
    sweep = f"simulate --link {link} --snr 1,9 --frames 5 --channel awgn --axis ebn0"
    done = CliRunner().invoke(ringshape, sweep.split(), catch_exceptions=False)
    assert "Eb/N0" in done.output
    assert ("sent a frame" in done.output) == ("transmissions" in link)
