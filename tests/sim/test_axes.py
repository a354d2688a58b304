# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps over a setting, Eb/N0 and the bounds in plots."""

import numpy as np
import pytest
from commands import ringshape
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.series import arranged

LINK = "qpsk-r34"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "key, values, alone",
    [
        ("doppler_hz", [0, 3000], lambda v: {"doppler_hz": v}),
        ("channel", ["awgn", "tdl-a"], lambda v: {"channel": v}),
        ("linewidth_hz", [100, 3000], lambda v: {"impairments": {"linewidth_hz": v}}),
        ("iterations", [4, 20], lambda v: {"links": rs.Link.preset(LINK, iterations=v)}),
        ("code_rate", [0.25, 0.8], lambda v: {"links": rs.Link.preset(LINK, code_rate=v)}),
        ("pilots", ["type2", "kronecker"], lambda v: {"links": rs.Link.preset(LINK, pilots=v)}),
        ("link.doppler_hz", [0, 900], lambda v: {"links": rs.Link.preset(LINK, doppler_hz=v)}),
    ],
)
def test_each_value_counts_as_its_own_sweep_does_and_all_make_one_curve(key, values, alone):
    common = {"links": LINK, "snr_db": 8, "frames": 30}
    rs.simulate(**common, vary={key: values}, out="v.csv")
    results = rs.Results.read("v.csv")
    assert list(results["varied"]) == [f"{key}={value}" for value in values]
    for row, value in zip(results, values, strict=True):
        assert row["bit_errors"] == rs.simulate(**common | alone(value))[0]["bit_errors"]
    assert len(set(results["bit_errors"])) == 2
    shown = arranged([[point] for point in results._points])
    [series] = shown.series
    assert [shown.place_text(place) for place in series.places] == list(map(str, values))
    assert series.curve.label == LINK and "SNR 8 dB" in series.curve.conditions


def test_a_varied_sweep_resumes_and_takes_more_values():
    line = f"simulate --link {LINK} --link qpsk-r12 --snr 9 --frames 20 --quiet --vary doppler="
    ringshape(f"{line}0:2000:1000 --out whole.csv")
    ringshape(f"{line}0,2000 --out part.csv")
    assert ringshape(f"{line}0:2000:1000 --out part.csv --resume").exit_code == 0
    assert list(rs.Results.read("part.csv")) == list(rs.Results.read("whole.csv"))
    refused = ringshape(f"{line}0,1000 --out part.csv --resume")
    assert refused.exit_code == 2 and "vary had 'doppler_hz=2000'" in refused.stderr
    assert ringshape("plot whole.csv").stdout.count("doppler_hz") == 2


def test_with_several_snrs_each_value_has_its_curve_and_its_threshold(tmp_path):
    result = ringshape(
        f"simulate --link {LINK} --snr 6,14 --frames 40 --quiet --vary speed=3,120 --carrier 3.5e9 "
        "--target-fer 0.3 --axis snr --plot p.svg"
    )
    assert f"{LINK}, veh-a, 10 Hz" in result.stdout and f"{LINK}, veh-a, 389 Hz" in result.stdout


@pytest.mark.parametrize(
    "options, message",
    [
        ("--vary dopler_hz=1,2", "doppler_hz"),
        ("--vary doppler_hz", "allowed: one KEY=VALUES"),
        ("--vary qam=4,16 --vary iterations=5,9", "allowed: one KEY=VALUES"),
        ("--vary doppler_hz=0:1e9:1", "1 to 100 values"),
        ("--vary doppler_hz=0,fast", "doppler_hz is 'fast'"),
        ("--vary doppler_hz=0,100 --doppler 5", "both varied and given"),
        ("--vary qam=4,5", "qam is 5"),
        ("--axis varied", "add --vary"),
        ("--bounds", "add --plot"),
    ],
)
def test_a_wrong_call_is_refused_before_any_frame(options, message, tmp_path):
    result = ringshape(f"simulate --link {LINK} --snr 9 --out r.csv {options}")
    assert result.exit_code == 2 and message in result.stderr and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "settings", [{}, {"extended_prefix": True}, {"pilots": "type2", "cdm_groups": 3}]
)
def test_ebn0_is_the_energy_sent_for_each_bit_over_the_noise(settings):
    link = rs.Link.preset(LINK, **settings)
    samples = link.transmit(np.random.default_rng(0).integers(0, 2, (50, link.payload_bits)))
    energy = np.sum(abs(samples) ** 2) / (50 * link.payload_bits)
    row = rs.simulate(link, 10, frames=1)[0]
    assert row["ebn0_db"] == pytest.approx(10 * np.log10(energy / 0.1), abs=0.03)


def test_gains_on_the_ebn0_axis_charge_the_rate():
    links, sweep = ["qpsk-r12", LINK], {"snr_db": "0:7:1", "channel": "awgn", "frames": 30}
    over_snr = rs.simulate(links, **sweep, out="r.csv").gain(*links, fer=0.9).value
    text = ringshape("plot r.csv --axis ebn0 --target-fer 0.9 --baseline", LINK).stdout
    assert "Eb/N0 needed" in text and f"{over_snr - 10 * np.log10(1.5):+.2f} (" in text


def test_bounds_are_drawn_once_for_each_payload(tmp_path):
    results = rs.simulate(["qpsk-r12", LINK, "qam16-r38"], "0:8:4", channel="awgn", frames=5)
    results.plot("b.svg", ["ber"], axis="ebn0", bounds=True)
    text = (tmp_path / "b.svg").read_text()
    for words in (
        "outage, 864 bits",
        "outage, 1296 bits",
        "finite length, 1296 bits",
        "Eb/N0 (dB)",
    ):
        assert text.count(words) == 1 + words.endswith("(dB)")


def test_a_file_without_settings_has_neither_ebn0_nor_bounds(tmp_path):
    (tmp_path / "r.csv").write_text("link,snr_db,frames,frame_errors,bits,bit_errors\na,1,9,1,90,2")
    assert "has no Eb/N0" in ringshape("plot r.csv --axis ebn0").stderr
    assert "has no bounds" in ringshape("plot r.csv --bounds --out p.png").stderr
