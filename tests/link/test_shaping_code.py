# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import ringshape as rs
from oracles import shaping as oracle


@pytest.mark.parametrize(
    "length, bound, rings",
    [(1, 1, 2), (3, 1, 2), (15, 1, 2), (23, 3, 2), (10, 3, 2), (9, 9, 2), (128, 1, 2), (40, 2, 2),
     (5, 7, 4), (6, 2, 4), (4, 24, 4), (3, 30, 8), (4, 17, 8)],
)  # fmt: skip
def test_code_is_the_listed_lightest_words_in_numeric_order(length, bound, rings):
    book, size = oracle.codebook(length, bound, rings)
    code = rs.ShapingCode(length, bound, rings)
    indices = oracle.to_bits(np.arange(len(book)), code.bits)
    assert (code.size, 2**code.bits) == (size, len(book))
    np.testing.assert_array_equal(code.encode(indices), book)
    np.testing.assert_array_equal(code.decode(book), indices)
    shares = np.bincount(book.ravel(), minlength=rings) / book.size
    np.testing.assert_allclose(code.ring_probabilities, shares, atol=1e-12)


def test_figures_of_the_paper():
    assert rs.ShapingCode(15, 1).bits == 4
    assert rs.ShapingCode(23, 3).bits == 11
    assert rs.ShapingCode(23, 3).ring_probabilities[1] == pytest.approx(5842 / 47104)
    assert rs.ShapingCode(128, 40).size == sum(math.comb(128, n) for n in range(41))


def test_rank_and_unrank_are_inverse_and_keep_the_order():
    rng = np.random.default_rng(1)
    cases = [(128, 128, 2), (63, 63, 2), (64, 64, 2), (127, 127, 2), (128, 768, 4), (128, 2048, 8)]
    for _ in range(60):
        length, rings = int(rng.integers(1, 129)), int(rng.choice([2, 4, 8]))
        cases.append((length, int(rng.integers(1, length * rings // 2 + 1)), rings))
    for length, bound, rings in cases:
        code = rs.ShapingCode(length, bound, rings)
        bits = rng.integers(0, 2, (12, code.bits))
        bits[0], bits[1] = 0, 1
        bits = np.unique(bits, axis=0)
        words = code.encode(bits)
        np.testing.assert_array_equal(code.decode(words), bits)
        assert max(oracle.weight(word) for word in words.tolist()) <= bound
        assert words.tolist() == sorted(words.tolist())


@pytest.mark.parametrize("length, bound, rings", [(7, 1, 2), (10, 3, 2), (5, 7, 4), (3, 20, 8)])
def test_trellis_agrees_with_a_sum_over_all_words(length, bound, rings):
    likelihood = np.exp(-6 * np.random.default_rng(2).random((19, length, rings)))
    ours = rs.ShapingCode(length, bound, rings)._extrinsic(likelihood.reshape(19, -1))
    for word, extrinsic in zip(likelihood, ours, strict=True):
        expected = oracle.ring_extrinsics(word, length, bound, rings)
        np.testing.assert_allclose(extrinsic.reshape(length, rings), expected, 1e-4, 1e-9)


@pytest.mark.parametrize("bound, rings", [(10, 2), (150, 4), (500, 8)])
def test_trellis_of_a_long_word_stays_in_range(bound, rings):
    code = rs.ShapingCode(128, bound, rings)
    uninformed = code._extrinsic(np.ones((1, 128 * rings))).reshape(128, rings)
    np.testing.assert_allclose(uninformed, [code.ring_probabilities] * 128, atol=2e-3)
    impossible = np.tile(np.eye(rings)[-1], (1, 128))
    np.testing.assert_allclose(code._extrinsic(impossible).reshape(128, rings).sum(axis=1), 1, 1e-5)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: rs.ShapingCode(129, 3), "129; allowed: 1 to 128"),
        (lambda: rs.ShapingCode(5, 6), "6; allowed: 1 to 5"),
        (lambda: rs.ShapingCode(5, 1, 3), "3; allowed: 2, 4, 8"),
        (lambda: rs.ShapingCode(3, 1).encode([0, 2]), "holds 2"),
        (lambda: rs.ShapingCode(3, 1).decode([1, 1, 0]), "not one of the code's"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
