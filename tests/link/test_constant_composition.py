# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import pickle

import numpy as np
import pytest
from gnuradio import ringshape as rs
from link_helpers import random_bits
from oracles import shaping as oracle


def test_a_short_code_is_its_sorted_permutations():
    matcher = rs.ConstantComposition([4, 2, 0, 2])
    words = sorted(set(itertools.permutations([0] * 4 + [1] * 2 + [3] * 2)))
    assert (len(words), matcher.bits) == (420, 8)
    bits = oracle.to_bits(np.arange(256), 8)
    np.testing.assert_array_equal(matcher.encode(bits), words[:256])
    np.testing.assert_array_equal(matcher.decode(words[:256]), bits)
    for stranger in (words[256], [0] * 8, [2] * 8):
        with pytest.raises(ValueError, match="word 0 is not one of the code's"):
            matcher.decode(stranger)


@pytest.mark.parametrize("seed", range(12))
def test_any_composition_is_inverted_at_the_multinomial_rate(seed):
    rng = np.random.default_rng(seed)
    length, rings = [2, 7, 64, 333, 960, 4096][seed % 6], int(rng.integers(2, 17))
    counts = rng.multinomial(length - 2, rng.dirichlet(np.ones(rings))) + (np.arange(rings) < 2)
    matcher = pickle.loads(pickle.dumps(rs.ConstantComposition(counts)))
    assert matcher.bits == oracle.multinomial(counts.tolist()).bit_length() - 1
    bits = rng.integers(0, 2, (20, matcher.bits))
    bits[0], bits[1], bits[2, 1:], bits[3, : matcher.bits // 2] = 0, 1, 0, 0
    words = matcher.encode(bits)
    np.testing.assert_array_equal(matcher.decode(words), bits)
    for word, own in zip(words[:6], bits, strict=False):
        np.testing.assert_array_equal(np.bincount(word, minlength=rings), counts)
        index = int("".join(map(str, own)), 2)
        assert oracle.rank_among_permutations(word.tolist(), counts.tolist()) == index


@pytest.mark.parametrize("rate, rings", [(0.675, 2), (1.55, 4), (2.5, 8), (3.1, 16)])
def test_the_counts_are_maxwell_boltzmann_and_just_reach_the_rate(rate, rings):
    matcher = rs.ConstantComposition.maxwell_boltzmann(1920, rate, rings)
    assert 0 <= matcher.bits - int(rate * 1920 + 1e-6) <= 2
    energies, counts = (2 * np.arange(rings) + 1) ** 2, np.array(matcher.composition)
    fitted = np.exp(np.polyval(np.polyfit(energies, np.log(counts + 0.5), 1, w=counts), energies))
    assert abs(counts + 0.5 - fitted).max() < 1.5


def test_rate_loss_falls_with_length_and_is_lower_for_the_enumerative_matcher():
    losses = [rs.ConstantComposition.maxwell_boltzmann(z, 1.55, 4).rate_loss for z in (60, 960)]
    assert 0 < losses[1] < rs.ShapingCode(60, 54, 4).rate_loss < losses[0]
    # Stirling: a binary word of n loses log2(2 pi n p q) / 2 bits, and up to one in rounding.
    excess = 1000 * rs.ConstantComposition([800, 200]).rate_loss - np.log2(2 * np.pi * 160) / 2
    assert 0 <= excess < 1


@pytest.mark.parametrize(
    "qam, rate, blocks",
    [(16, 1, 6), (16, 3.7, 1), (64, 3.3, 6), (64, 5.5, 25), (256, 6.5, 6), (1024, 8.4, 7)],
)
def test_a_link_of_any_rate_has_unit_power_in_every_frame_and_decodes(qam, rate, blocks):
    link = rs.Link.preset("ccdm-4.5", qam=qam, payload_rate=rate, resource_blocks=blocks)
    bits = random_bits(link, 3)
    bits[0] = 0
    plain, shaping = link.split(bits)
    rings = link.encode_shaping(shaping)
    symbols = link.map(link.encode_ldpc(plain, rings), rings)
    np.testing.assert_allclose(np.mean(abs(symbols) ** 2, axis=1), 1, atol=2e-3)
    for receiver in ("paper", "aided", "iterative"):
        got = link.replace(receiver=receiver).receive(link.transmit(bits))
        assert got.ok.all() and (got.bits == bits).all()


def test_a_frame_of_noise_gives_bits_and_no_ok():
    link = rs.Link.preset("ccdm-4.5")
    samples = rs.Channel(link, "awgn", 0).apply(link.transmit(random_bits(link, 2)))
    got = link.receive(samples)
    assert not got.ok.any() and got.bits.max() == 1


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"qam": 4}, "qam of ccdm rings is 4"),
        ({"matcher_rate": 2.5}, "matcher_rate is 2.5; allowed: 0.01 to 2"),
        ({"code_rate": 0.8}, "matcher_rate is not set"),
        ({"word_length": 5000}, "word_length is 5000; allowed: 2 to 4096"),
        ({"shaped_share": 0}, "shaped_share leaves is 0"),
        ({"matcher_rate": 1.9}, "lower word_weight, matcher_rate or shaped_share"),
    ],
)
def test_impossible_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        rs.Link.preset("ccdm-4.5", **settings)


@pytest.mark.parametrize("counts", [[], [5], [5, 0], [3, -1], [4000, 97], [1] * 17, [1.5, 2]])
def test_impossible_compositions_are_refused(counts):
    with pytest.raises(ValueError, match="allowed"):
        rs.ConstantComposition(counts)
