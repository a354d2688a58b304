# SPDX-License-Identifier: GPL-3.0-or-later
"""The mapper, Algorithm 1 and the ring decoders against their oracles."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from link_helpers import gaussian, random_bits
from oracles import shaping as oracle
from scipy.spatial import KDTree

RINGS = [(4, "pinwheel"), (4, "rectangle"), (16, "pinwheel")]


def scaled_points(link):
    """[ring, label] points at unit mean energy, and the rings' probabilities."""
    s = link.settings
    if s["rings"] == "none":
        points, priors = oracle.qam(s["qam"])[None], np.ones(1)
    else:
        outer = oracle.codebook(s["word_length"], s["word_weight"])[0].mean()
        points, priors = oracle.rings(s["qam"], s["rings"]), np.array([1 - outer, outer])
    return points / np.sqrt(priors @ (abs(points) ** 2).mean(axis=1)), priors


def send(link, seed=0):
    plain, shaping = link.split(random_bits(link, 1, seed)[0])
    rings = link.encode_shaping(shaping)
    codeword = link.encode_ldpc(plain, rings)
    return plain, rings, codeword, link.map(codeword, rings)


@pytest.mark.parametrize("qam, shape", [*RINGS, *[(q, "none") for q in (4, 16, 64, 256)]])
@pytest.mark.parametrize("demapper", ["exact", "max-log"])
def test_mapper_and_algorithm_1(qam, shape, demapper):
    link = rs.Link(qam=qam, rings=shape, demapper=demapper)
    points, priors = scaled_points(link)
    bits = int(np.log2(qam))
    plain, rings, codeword, symbols = send(link)
    np.testing.assert_array_equal(codeword, rs.Ldpc(len(plain), len(codeword), bits).encode(plain))
    labels = oracle.to_numbers(codeword.reshape(-1, bits))
    used = len(labels)
    np.testing.assert_allclose(symbols[:used], points[rings if len(rings) else 0, labels], 1e-6)
    np.testing.assert_allclose(abs(symbols[used:]), 1, 1e-6)

    rng = np.random.default_rng(1)
    noise = 10 ** rng.uniform(-2, 1, len(symbols))
    received = symbols + np.sqrt(noise) * gaussian(rng, len(symbols))
    expected = oracle.algorithm_1(
        received[:used], noise[:used], points, priors, demapper != "exact"
    )
    ours = link.demap(received, noise)
    np.testing.assert_allclose(ours.clip(-40, 40), expected.ravel().clip(-40, 40), atol=1e-3)


def test_worked_example_of_the_paper():
    link = rs.Link(rings="pinwheel", word_length=3, word_weight=1, power="inner")
    energy = 2 * abs(link.constellation.points) ** 2
    mean = energy @ link.constellation.probabilities
    assert (mean, energy.max() / mean) == pytest.approx((4, 2.5))


@pytest.mark.parametrize("qam, shape", RINGS)
@pytest.mark.parametrize("length, bound", [(23, 3), (10, 3)])
@pytest.mark.parametrize("receiver", ["paper", "aided"])
def test_ring_decoders(qam, shape, length, bound, receiver):
    link = rs.Link(qam=qam, rings=shape, word_length=length, word_weight=bound, receiver=receiver)
    points, _ = scaled_points(link)
    book, _ = oracle.codebook(length, bound)
    plain, rings, codeword, symbols = send(link)
    rng = np.random.default_rng(2)
    noise = rng.uniform(0.3, 3, len(symbols))
    received = symbols + np.sqrt(noise) * gaussian(rng, len(symbols))
    labels = oracle.to_numbers(codeword.reshape(len(rings), -1))
    expected = [
        oracle.paper_ring_decoder(received[word], points, book)
        if receiver == "paper"
        else oracle.aided_ring_decoder(received[word], noise[word], labels[word], points, book)
        for word in np.arange(len(rings)).reshape(-1, length)
    ]
    ours = link.decode_shaping(received, noise, plain).reshape(len(expected), -1)
    assert oracle.to_numbers(ours).tolist() == expected
    assert (book[expected].ravel() != rings).any(), "the noise should make the decoder work"


def test_custom_rings_are_sent_as_given():
    inner = np.exp(2j * np.pi * np.arange(8) / 8)
    link = rs.Link(rings="custom", inner_points=inner, outer_points=2.5j * inner, power="inner")
    _, rings, codeword, symbols = send(link)
    labels = oracle.to_numbers(codeword.reshape(-1, 3))
    expected = np.where(rings, 2.5j, 1) * inner[labels]
    np.testing.assert_allclose(symbols[: len(labels)], expected, atol=1e-6)


@pytest.mark.parametrize("qam, length, bound", [(16, 23, 3), (64, 32, 30), (256, 16, 70)])
def test_coded_rings_send_their_words_as_amplitudes_inside_the_codeword(qam, length, bound):
    words = {"word_length": length, "word_weight": bound}
    link = rs.Link(rings="coded", qam=qam, **words, code_rate=0.9, scramble=True)
    plain, rings, codeword, symbols = send(link)
    unit = abs(link.constellation.points[link.constellation.probabilities.argmax()].real)
    amplitudes = (abs(symbols.view(np.float32)) / unit - 1) / 2
    sent = np.round(amplitudes[abs(amplitudes - np.round(amplitudes)) < 1e-4])
    assert sorted(sent) == sorted(rings)
    assert (sent != rings).mean() > 0.1, "words should be scattered"

    # The LDPC code brings back the rings of erased symbols.
    noise = np.where(np.arange(len(symbols)) < 9, 1e6, 1e-3)
    decoded = link.decode_ldpc(link.demap(np.where(noise > 1, 0, symbols), noise))
    shaping = link.decode_shaping(np.zeros_like(symbols), 1, decoded.bits)
    np.testing.assert_array_equal(link.encode_shaping(shaping), rings)
    np.testing.assert_array_equal(link.join(decoded.bits, shaping)[: len(plain)], plain)
    np.testing.assert_array_equal(
        rs.Ldpc(link.message_bits, len(codeword)).encode(decoded.bits), codeword
    )


@pytest.mark.parametrize("name", ["qam16-r38", "rings-qpsk-23", "coded-1.5", "coded-2.5"])
def test_constellation_lists_what_is_sent_and_how_often(name):
    link = rs.Link.preset(name)
    plain, shaping = link.split(random_bits(link, 200))
    rings = link.encode_shaping(shaping)
    symbols = link.map(link.encode_ldpc(plain, rings), rings)[:, :850].ravel()
    points, _, _, probabilities = link.constellation
    distance, nearest = KDTree(np.c_[points.real, points.imag]).query(
        np.c_[symbols.real, symbols.imag]
    )
    assert distance.max() < 1e-5
    shares = np.bincount(nearest, minlength=len(points)) / len(symbols)
    np.testing.assert_allclose(shares, probabilities, atol=4e-3)
    assert probabilities @ abs(points) ** 2 == pytest.approx(1)
