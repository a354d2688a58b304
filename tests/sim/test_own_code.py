# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's stages and channel run everywhere, or are refused by name."""

import functools
import json

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape.phy.link import RECEIVER, TRANSMITTER

SWEEP = {"snr_db": [8, 12], "frames": 300, "errors": 70}


class Noisy(rs.Link):
    def __init__(self, name, sigma=3.0, **settings):
        super().__init__(name, **settings)
        self.sigma, self.random = sigma, np.random.default_rng(5)

    def demap(self, symbols, noise):
        llr = super().demap(symbols, noise)
        return llr + self.sigma * self.random.standard_normal(llr.shape)


def watching(stage, calls):
    def passed_on(self, *arguments):
        calls.append(stage)
        return getattr(rs.Link, stage)(self, *arguments)

    return type("Watching", (rs.Link,), {stage: passed_on})


def rayleigh(samples, link, snr_db, random, gain=1):
    def gaussian(*shape):
        return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)

    return gain * samples * gaussian(len(samples), 1) + gaussian(*samples.shape) / 10 ** (
        snr_db / 20
    )


def counts(results):
    return [list(results[column]) for column in ("frames", "bit_errors", "squared_errors")]


@pytest.mark.parametrize("stage", [*TRANSMITTER, *RECEIVER])
def test_each_stage_is_called_and_meets_the_same_frames(stage):
    calls = []
    settings = {"antennas": 2 if stage == "combine" else 1}
    own = watching(stage, calls).preset("rings-qpsk-23", **settings)
    results = rs.simulate(own, 10, frames=40)
    assert len(calls) >= 2 and f"Watching.{stage}" in results[0]["overrides"]
    stock = rs.Link.preset("rings-qpsk-23", **settings)
    assert counts(results) == counts(rs.simulate(stock, 10, frames=40))


@pytest.mark.parametrize(("preset", "stage"), [("coded-1.5", "map"), ("qam16-r38", "demap")])
def test_perfect_csi_works_with_them(preset, stage):
    run = functools.partial(rs.simulate, snr_db=6, frames=40, perfect_csi=True)
    assert counts(run(watching(stage, []).preset(preset))) == counts(run(preset))


def test_a_stage_assigned_to_one_link_counts_too():
    link = rs.Link.preset("qpsk-r12")
    link.demap = lambda symbols, noise: -rs.Link.demap(link, symbols, noise)
    assert rs.simulate(link, 30, frames=3)[0]["frame_errors"] == 3


def test_a_noisy_demapper_gives_a_worse_curve_under_its_own_name(tmp_path):
    links = ["qpsk-r12", Noisy.preset("qpsk-r12"), Noisy.preset("qpsk-r12", sigma=6.0)]
    rs.simulate(links, 10, frames=200, out=tmp_path / "r.csv")
    rows = list(rs.Results.read(tmp_path / "r.csv"))
    assert [row["overrides"] for row in rows] == ["", *(f"Noisy.demap sigma={s}.0" for s in (3, 6))]
    assert rows[0]["fer_high"] < rows[1]["fer_low"] < rows[1]["fer_high"] < rows[2]["fer_low"]
    assert json.loads(rows[1]["settings"])["link"]["own"] == "Noisy.demap"


@pytest.mark.unsanitized
@pytest.mark.parametrize("channel", ["veh-a", rayleigh])
def test_jobs_and_dask_give_the_same_counts(channel):
    from distributed import LocalCluster

    run = functools.partial(rs.simulate, Noisy.preset("qpsk-r12"), channel=channel, **SWEEP)
    expected = counts(run(jobs=1))
    assert counts(run(jobs=2)) == expected != counts(run(seed=2))
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        assert counts(run(scheduler=cluster.scheduler_address)) == expected


def test_resume_goes_on_with_the_same_code_only(tmp_path):
    class Fragile(Noisy):
        calls_left = 4

        def estimate(self, grid):
            Fragile.calls_left -= 1
            if Fragile.calls_left == 0:
                raise KeyboardInterrupt
            return super().estimate(grid)

    run = functools.partial(
        rs.simulate, snr_db=[6, 8, 10], frames=50, jobs=1, out=tmp_path / "r.csv"
    )
    with pytest.raises(KeyboardInterrupt):
        run(Fragile.preset("qpsk-r12"))
    assert 0 < sum(rs.Results.read(tmp_path / "r.csv")["frames"]) < 150
    for other, named in (("qpsk-r12", "own was"), (Fragile.preset("qpsk-r12", sigma=1), "sigma")):
        with pytest.raises(ValueError, match=named):
            run(other, resume=True)
    resumed = run(Fragile.preset("qpsk-r12"), resume=True)
    assert counts(resumed) == counts(run(Fragile.preset("qpsk-r12"), out=None))


def test_resume_notices_an_edited_stage(tmp_path):
    def edition(gain):
        names = {"rs": rs}
        exec(
            f"class Mine(rs.Link):\n def demap(s, y, n): return {gain} * super().demap(y, n)", names
        )
        return names["Mine"].preset("qpsk-r12")

    rs.simulate(edition(1), 8, frames=5, out=tmp_path / "r.csv")
    with pytest.raises(ValueError, match="own_code was"):
        rs.simulate(edition(2), 8, frames=5, out=tmp_path / "r.csv", resume=True)


def test_replace_and_load_link_keep_the_stages():
    wide = rs.load_link(Noisy.preset("qpsk-r12", sigma=2), resource_blocks=8)
    assert (type(wide), wide.sigma, wide.subcarriers) == (Noisy, 2, 96)


def test_an_own_channel_gives_rayleighs_outage():
    awgn = rs.simulate("qpsk-r12", "0.5:3:0.25", channel="awgn", frames=200)
    threshold_db = awgn.required_snr("qpsk-r12", fer=0.5).value
    row = rs.simulate("qpsk-r12", 10, channel=functools.partial(rayleigh, gain=2), frames=3000)[0]
    assert row["channel"] == "rayleigh gain=2"
    assert row["fer_low"] < 1 - np.exp(-(10 ** (threshold_db / 10)) / 40) < row["fer_high"]


def test_a_transmitter_that_raises_the_power_is_pointed_out():
    class Loud(rs.Link):
        def modulate(self, symbols):
            return 2 * super().modulate(symbols)

    with pytest.warns(UserWarning, match=r"Loud.modulate sends \+6.0 dB"):
        rs.simulate(Loud.preset("qpsk-r12"), 8, frames=1)


CODED, PLAIN = Noisy.preset("coded-1.5"), Noisy.preset("qpsk-r12")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CODED.receive(np.ones(1920)), "Noisy overrides demap, which the iterative"),
        (lambda: rs.simulate(CODED, 8), 'set receiver="aided"'),
        (lambda: rs.receiver(PLAIN), r"overrides demap, which the C\+\+ blocks"),
        (lambda: rs.shaped_demapper(PLAIN), r"C\+\+ block shaped_demapper"),
        (lambda: rs.iterative_decoder(PLAIN), "overrides demap"),
        (lambda: rs.packet_receiver(PLAIN), r"overrides demap, which the C\+\+ modem"),
        (lambda: rs.BurstReceiver(["coded-1.5", PLAIN]), "overrides demap"),
        (lambda: rs.BurstTransmitter(watching("map", [])()), "overrides map"),
        (lambda: rs.transmitter(watching("transmit", [])()), "overrides transmit"),
        (lambda: rs.simulate(watching("estimate", [])(), 8, perfect_csi=True), "perfect CSI"),
        (lambda: rs.simulate(PLAIN, 8, channel=rayleigh, perfect_csi=True), "built-in channel"),
        (lambda: rs.simulate(PLAIN, 8, channel=rayleigh, doppler_hz=5), "sets its own"),
        (lambda: rs.simulate(PLAIN, 8, channel=lambda x, *_: x[0]), "channel gives the shape"),
    ],
)
def test_what_cannot_be_honoured_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_blocks_of_other_stages_take_the_link():
    made = [make(PLAIN) for make in (rs.transmitter, rs.equaliser, rs.fading_channel)]
    assert [block.name() for block in made] == ["transmitter", "equaliser", "fading_channel"]
