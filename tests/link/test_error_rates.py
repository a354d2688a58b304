# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against an independent model (tests/data/curves.csv), and what each receiver earns.

bench/reference_curves.py and bench/shaping.py measure the same with more frames.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.trials import run_frames

pytestmark = pytest.mark.unsanitized

with open(Path(__file__).parents[1] / "data" / "curves.csv") as file:
    CURVES = list(csv.DictReader(file))


def run(link, channel, snr_db, frames, doppler_hz=815, **options):
    return run_frames(
        link, channel, snr_db=snr_db, doppler_hz=doppler_hz, seed=11, frames=frames, **options
    )


def failures(*arguments, **options):
    trials = run(*arguments, **options)
    return np.count_nonzero(trials.plain_errors + trials.shaping_errors)


@pytest.mark.parametrize(
    "name, receiver, power, counted, csi, snr_db",
    [
        ("qpsk-r12", "paper", "equal", "all", "estimated", 6),
        ("qpsk-r58", "paper", "equal", "all", "estimated", 8),
        ("qpsk-r34", "paper", "equal", "all", "estimated", 10),
        ("qam16-r38", "paper", "equal", "all", "estimated", 8),
        ("qam16-r38", "paper", "equal", "all", "perfect", 8),
        ("qam16-r58", "paper", "equal", "all", "estimated", 14),
        ("rings-qpsk-15", "aided", "equal", "all", "estimated", 8),
        ("rings-qpsk-23", "paper", "equal", "all", "estimated", 30),
        ("rings-qpsk-23", "paper", "inner", "ldpc", "estimated", 8),
        ("rings-qpsk-23", "aided", "equal", "all", "estimated", 30),
        ("rings-qam16-23", "paper", "equal", "ldpc", "estimated", 14),
    ],
)
def test_veh_a_matches_the_independent_model(name, receiver, power, counted, csi, snr_db):
    key = [name, "veh-a", csi, receiver, power, counted, f"{snr_db}.0"]
    (row,) = [row for row in CURVES if list(row.values())[:7] == key]
    link = rs.Link.preset(name, receiver=receiver, power=power)
    trials = run(link, "veh-a", snr_db, 6000, perfect_csi=csi == "perfect")
    errors = trials.plain_errors + (counted == "all") * trials.shaping_errors
    bits = link.payload_bits if counted == "all" else link.plain_bits
    # At these points a factor of 1.2 is about 0.4 dB.
    assert np.mean(errors > 0) == pytest.approx(float(row["fer"]), rel=0.2)
    assert errors.mean() / bits == pytest.approx(float(row["ber"]), rel=0.2)


def test_coded_rings_in_veh_a_and_ok_vouches_for_every_bit():
    trials = run(rs.Link.preset("coded-1.5"), "veh-a", 13, 12000)
    wrong = trials.plain_errors + trials.shaping_errors > 0
    assert 0.003 < wrong.mean() < 0.01
    assert not (wrong & trials.ok).any()


@pytest.mark.parametrize("name", ["coded-1.5", "plain-1.5", "qam16-r38"])
def test_new_channel_estimates_save_frames(name):
    link = rs.Link.preset(name, receiver="iterative")
    same_effort = link.replace(retries=0, iterations=100)
    assert failures(link, "veh-a", 11, 2000) < 0.85 * failures(same_effort, "veh-a", 11, 2000)


@pytest.mark.parametrize(
    "name, snr_db, factor", [("coded-1.5-mild", 3.2, 4), ("coded-4.5", 12.9, 2)]
)
def test_feedback_through_the_shaping_code_saves_frames(name, snr_db, factor):
    link = rs.Link.preset(name, retries=0, iterations=50)
    without = failures(link.replace(receiver="paper"), "awgn", snr_db, 400, perfect_csi=True)
    assert without > 40, "too few errors to compare"
    assert failures(link, "awgn", snr_db, 400, perfect_csi=True) < without / factor


def test_shaping_beats_its_plain_rival_at_4_5_bits():
    shaped = failures(rs.Link.preset("coded-4.5"), "awgn", 13.05, 300)
    assert shaped < failures(rs.Link.preset("plain-4.5"), "awgn", 13.65, 300)


def test_the_iterative_receiver_lowers_the_floor_of_the_papers_rings():
    aided, iterative = (
        run(rs.Link.preset("rings-qpsk-23", receiver=receiver), "veh-a", 26, 1000).shaping_errors
        for receiver in ("aided", "iterative")
    )
    assert iterative.sum() < aided.sum() / 2


@pytest.mark.parametrize("name, spread_ns, doppler_hz", [("tdl-a", 30, 0), ("tdl-c", 300, 1200)])
def test_the_untold_receiver_is_within_half_a_decibel(name, spread_ns, doppler_hz):
    profile = rs.DelayProfile.named(name, spread_ns)
    untold = rs.Link.preset("coded-1.5")
    told = untold.replace(profile=profile, doppler_hz=doppler_hz)
    assert failures(untold, profile, 11, 1200, doppler_hz) < failures(
        told, profile, 10.5, 1200, doppler_hz
    )


def test_frames_do_not_depend_on_how_a_run_is_cut():
    link = rs.Link.preset("rings-qpsk-23")
    whole = run(link, "veh-a", 9, 100)
    for ours, theirs in zip(run(link, "veh-a", 9, 63, first_frame=37), whole, strict=True):
        np.testing.assert_array_equal(ours, theirs[37:])


@pytest.mark.parametrize(
    "name, snr_db", [("coded-1.5", 3.5), ("coded-2.5", 7.8), ("coded-4.5", 13.3)]
)
@pytest.mark.parametrize("blocks", [12, 51])
def test_several_code_blocks_need_no_more_snr_than_one(name, snr_db, blocks):
    assert failures(rs.Link.preset(name, resource_blocks=blocks), "awgn", snr_db, 10) <= 1


def test_long_decoding_does_not_ruin_frames_that_are_nearly_decoded():
    # Beliefs that saturate too early lose about 60 of these frames.
    assert failures(rs.Link.preset("coded-1.25-mild"), "awgn", 2.3, 6000) < 30
