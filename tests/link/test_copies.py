# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings and models can be pickled and copied, and a copy goes on as the original does."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs

LINK = rs.Link.preset("rings-qpsk-15")
BITS = np.random.default_rng(0).integers(0, 2, (3, LINK.payload_bits))
SAMPLES = LINK.transmit(BITS).ravel()


class Scaled(rs.Link):
    def __init__(self, gain):
        super().__init__("scaled", **LINK.settings)
        self.gain = gain

    def map(self, codeword, rings):
        return self.gain * super().map(codeword, rings)


def changed_within_a_frame():
    channel = rs.Channel(LINK, continuous=True, causal=True, seed=3)
    channel.apply(SAMPLES[:2500])
    channel.set_doppler_hz(50)
    channel.set_snr_db(7)
    return channel


MODELS = {
    "Link": (lambda: LINK, lambda link: link.transmit(BITS)),
    "subclass": (lambda: Scaled(0.5), lambda link: link.transmit(BITS)),
    "DelayProfile": (lambda: rs.DelayProfile.named("tdl-d"), lambda p: p.delays_ns),
    "Ldpc": (lambda: rs.Ldpc(100, 300, rv=3), lambda code: code.encode(BITS[0, :100])),
    "TransportCode": (lambda: rs.TransportCode(100, 300), lambda c: c.encode(BITS[0, :100])),
    "ShapingCode": (lambda: rs.ShapingCode(8, 9, 4), lambda c: c.encode(BITS[0, : c.bits])),
    "ConstantComposition": (
        lambda: rs.ConstantComposition([5, 3]),
        lambda c: c.encode(BITS[0, : c.bits]),
    ),
    "Channel": (lambda: rs.Channel(LINK, seed=2), lambda channel: channel.apply(SAMPLES)),
    "causal Channel": (changed_within_a_frame, lambda channel: channel.apply(SAMPLES[:4001])),
    "Impairments": (
        lambda: rs.Impairments(
            3.84e6, delay_samples=9.3, clock_offset_ppm=90, carrier_offset_hz=7e3
        ),
        lambda radio: radio.apply(SAMPLES[:1001]),
    ),
    "Impairments in a band": (
        lambda: rs.Impairments(
            3.84e6, signal_level_db=0, linewidth_hz=900, tone_db=0, narrowband_db=0, impulse_db=9
        ),
        lambda radio: radio.apply(SAMPLES[:1001]),
    ),
    "BurstTransmitter": (
        lambda: rs.BurstTransmitter([LINK, "coded-1.5"], 3),
        lambda modem: np.append(modem.transmit(b"abc"), modem.clipped_samples),
    ),
    "Results": (lambda: rs.simulate(LINK, 8, frames=5), lambda results: results["bit_errors"]),
}
COPIES = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


@pytest.mark.parametrize("duplicate", COPIES, ids=["copy", "deepcopy", "pickle"])
@pytest.mark.parametrize("name", MODELS)
def test_a_copy_goes_on_alike(name, duplicate):
    make, use = MODELS[name]
    original = make()
    use(original)
    twin = duplicate(original)
    assert type(twin) is type(original)
    for _ in range(2):
        np.testing.assert_array_equal(use(twin), use(original))


def test_a_receiver_is_copied_only_before_its_stream():
    receiver = rs.BurstReceiver(rs.Link("own", n_id=5))
    twin = pickle.loads(pickle.dumps(receiver))
    burst = rs.BurstTransmitter(rs.Link("own", n_id=5)).transmit(b"abc")
    assert [p.data for p in twin.receive(burst) + twin.flush()] == [b"abc"]
    with pytest.raises(TypeError, match="before its first samples"):
        copy.copy(twin)


def test_every_public_class_is_covered():
    classes = {name for name in vars(rs) if name[0].isupper() and name != "Any"}
    assert classes <= {*MODELS, "BurstReceiver"}


def test_pickles_of_release_1_load():
    stored = Path(__file__).parents[1] / "house/samples/objects-1.pickle"
    link, code, profile, packet, results = pickle.loads(stored.read_bytes())
    assert (link.name, link.settings["n_id"], link.payload_bits) == ("coded-1.5", 7, 1296)
    assert (code.k, profile, packet.data) == (100, rs.DelayProfile.named("veh-a"), b"abc")
    assert list(results["frames"]) == [5]
