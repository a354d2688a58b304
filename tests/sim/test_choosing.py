# SPDX-License-Identifier: GPL-3.0-or-later
"""Which link wins where: `links`, `compare`, and the stored figures against the simulator."""

import csv
import math

import pytest
from commands import ringshape
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim import advice, comparison
from gnuradio.ringshape.sim.search import needed_snr


def listed(options):
    return [line.split()[0] for line in ringshape(f"links {options}").stdout.splitlines()[1:]]


@pytest.mark.parametrize(
    "options, best",
    [
        ("--rate 4.5", "warped-4.5"),
        ("--rate 2 --channel fading", "warped-2.5"),
        ("--rate 2.5 --channel Veh-A", "warped-2.5"),
        ("--rate 6 --channel mild", "coded-6.5"),
        ("--snr 20", "warped-2.5"),
        ("--snr 8 --channel awgn", "ccdm-2.5"),
    ],
)
def test_links_puts_the_best_first(options, best):
    assert listed(options)[0] == best


@pytest.mark.parametrize(
    "options, status, message",
    [
        ("--rate 7", 2, "up to 6.5"),
        ("--rate nan", 2, "the rate is nan"),
        ("--snr -5", 1, "no such preset"),
        ("--channel tdl-a", 2, "add --rate"),
        ("--channel awgm --rate 2", 2, "awgn"),
        ("coded-1.5 --rate 2", 2, "give either"),
    ],
)
def test_links_says_when_it_has_no_answer(options, status, message):
    result = ringshape(f"links {options}")
    assert result.exit_code == status and message in result.stderr


@pytest.mark.unsanitized
def test_links_measures_a_channel_that_it_has_no_figures_for(monkeypatch):
    monkeypatch.setattr("gnuradio.ringshape.cli.links._ERRORS", 10)
    monkeypatch.setattr(advice, "TARGET_FER", 0.3)
    assert listed("--rate 6.5 --channel awgn --set resource_blocks=2") == ["coded-6.5", "plain-6.5"]


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", rs.Link.presets())
def test_each_stored_threshold_in_noise_is_the_simulators(name):
    snr_db = advice.thresholds()["awgn"][name]
    # The paper's uncoded bits have no waterfall.
    below, above = (2, 1) if name.startswith("rings") else (0.6, 0.2)
    worse = rs.simulate(name, snr_db - below, channel="awgn", errors=5, frames=100, jobs=1)[0]
    better = rs.simulate(name, snr_db + above, channel="awgn", frames=150, jobs=1)[0]
    assert worse["frame_errors"] == 5 and better["frame_errors"] <= 2


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", ["coded-1.5", "warped-2.5"])
def test_so_is_one_in_fading(name):
    row = rs.simulate(name, advice.thresholds()["veh-a"][name], frames=6000, jobs=1)[0]
    assert row["fer_low"] < advice.TARGET_FER < row["fer_high"]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "name, rival, channel, snr_db, lead_db, frames",
    [
        ("warped-4.5", "plain-4.5-fading", "veh-a", 21, 0.3, 1500),
        ("warped-2.5", "coded-2.5", "veh-a", 13.5, 0, 1500),
        ("ccdm-4.5", "plain-4.5", "awgn", 13.5, 0.5, 200),
        ("coded-6.5", "plain-6.5", "awgn", 19.4, 0.8, 150),
    ],
)
def test_shaping_loses_fewer_frames_with_less_snr(name, rival, channel, snr_db, lead_db, frames):
    ours, theirs = (
        rs.simulate(link, snr, channel=channel, frames=frames, seed=7, jobs=1)[0]["frame_errors"]
        for link, snr in ((name, snr_db - lead_db), (rival, snr_db))
    )
    assert ours < theirs and theirs > 20


def test_the_search_finds_what_a_sweep_does_and_gives_up_at_a_floor():
    link = rs.Link.preset("qpsk-r12", resource_blocks=1)
    found = needed_snr(link, 0.1, 40, 1, channel="awgn", seed=1)
    swept = rs.simulate(link, "1:4:0.5", channel="awgn", errors=40, stop_fer=0.05)
    assert found.low < swept.required_snr(link.name, fer=0.1).value < found.high < found.low + 0.7
    assert math.isnan(needed_snr(link, 0.01, 10, 1, doppler_hz=7000, seed=1).value)


@pytest.mark.unsanitized
def test_compare_measures_equal_rivals_above_their_bounds(tmp_path, monkeypatch):
    fixed = ("pilots", "additional_positions", "crc", "receiver", "iterations", "retries", "power")
    links = comparison.rivals("veh-a", 4.5).values()
    assert len({(k.payload_bits, *map(k.settings.get, fixed)) for k in links}) == 1
    monkeypatch.setattr(comparison, "TARGET_FER", 0.2)
    line = "compare --channel awgn --rate 2.5 --errors 10 --jobs 1 --out"
    result = ringshape(line, tmp_path / "c.csv", "--plot", tmp_path / "c.svg")
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    assert [row["scheme"] for row in rows[2:]] == list(comparison.SCHEMES)
    capacity, finite, *needed = (float(row["snr_db"]) for row in rows)
    assert capacity < finite < min(needed) < finite + 1.2
    for scheme in comparison.SCHEMES[2:]:
        assert scheme in result.stdout and scheme in (tmp_path / "c.svg").read_text()
