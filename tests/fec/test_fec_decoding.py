# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's error rates, its `ok`, and its soft output."""

import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from fec_helpers import clean_words, noisy_words, word_errors
from gnuradio import ringshape as rs
from oracles import ldpc as oracle

CODE = rs.Ldpc(851, 1702, 2)


@pytest.mark.unsanitized
@pytest.mark.parametrize("ebn0_db", [1.0, 1.25, 1.5])
def test_within_a_tenth_of_a_db_of_the_reference_curve(ebn0_db):
    with open(oracle.DATA / "curves.csv") as file:
        curve = [row for row in csv.DictReader(file) if row["link"] == "qpsk-k851-n1702"]
    reference = next(float(row["fer"]) for row in curve if float(row["snr_db"]) == ebn0_db)
    count = min(int(300 / reference), 20000)
    bits, llr = noisy_words(CODE, count, ebn0_db + 0.1)
    assert word_errors(CODE.decode(llr).bits, bits) <= reference * count


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("k", "n", "ebn0_db", "fades"),
    [(576, 1728, 0.3, 0), (1296, 1728, 2.2, 0), (1440, 1728, 2.9, 0), (864, 1728, 2, 6)],
)
def test_within_a_tenth_of_a_db_of_sum_product_on_the_same_noise(k, n, ebn0_db, fades):
    code = rs.Ldpc(k, n, 2)
    bits, llr = noisy_words(code, 200, ebn0_db, fades=fades)
    reference = word_errors(oracle.Code(k, n, 2).sum_product(llr)[:, :k] < 0, bits)
    _, better = noisy_words(code, 200, ebn0_db + 0.1, fades=fades)
    assert 20 < word_errors(code.decode(better).bits, bits) <= reference


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("k", "n", "ebn0_db"), [(851, 1702, 2.6), (851, 1702, 6), (700, 3456, 2), (4000, 4444, 5.5)]
)
def test_no_word_fails_above_the_waterfall(k, n, ebn0_db):
    code = rs.Ldpc(k, n, 2)
    bits, llr = noisy_words(code, 10**7 // n, ebn0_db)
    result = code.decode(llr)
    assert result.ok.all()
    assert word_errors(result.bits, bits) == 0


def test_trapping_sets_are_escaped():
    # Rare receptions of the all-zero word at 2.5 dB, in sixths of an LLR. Sum-product decodes
    # them. Saturation leaves the first six stuck if messages are clipped too low, and makes the
    # others diverge after they have all but converged.
    lines = (oracle.DATA / "ldpc_trapping_words.txt").read_text().split()
    llr = np.array([np.frombuffer(bytes.fromhex(line), np.int8) for line in lines]) / 6
    result = CODE.decode(llr)
    assert result.ok.tolist() == [True] * 11
    assert not result.bits.any()


@pytest.mark.parametrize(("k", "n", "ebn0_db"), [(851, 1702, 1), (1296, 1728, 2), (600, 1800, 0.3)])
def test_ok_tells_right_words_from_wrong(k, n, ebn0_db):
    code = rs.Ldpc(k, n)
    bits, llr = noisy_words(code, 500, ebn0_db)
    result = code.decode(llr)
    assert 50 < result.ok.sum() < 450
    assert word_errors(result.bits[result.ok], bits[result.ok]) == 0
    assert (result.iterations[~result.ok] == 20).all()
    assert result.iterations[result.ok].mean() < 15


@pytest.mark.parametrize("size", [1, 8, np.inf])
@pytest.mark.parametrize(
    ("k", "n"), [(851, 1702), (1080, 1728), (1296, 1728), (880, 1760), (100, 1728), (8448, 16896)]
)
def test_useless_words_fail_and_leave_their_neighbours_intact(k, n, size):
    code = rs.Ldpc(k, n, 2)
    bits, llr = clean_words(code, 7, size)
    llr[1], llr[3], llr[5] = 0, np.nan, -llr[5]
    result = code.decode(llr)
    assert result.ok.tolist() == [True, False, True, False, True, False, True]
    assert np.array_equal(result.bits[::2], bits[::2])


@pytest.mark.parametrize("size", [1e-20, 0.01, 1, 3, 1e30])
@pytest.mark.parametrize(("k", "n"), [(40, 4000), (700, 3456), (1440, 1728), (4000, 4444)])
def test_clean_llrs_of_any_size(k, n, size):
    code = rs.Ldpc(k, n)
    bits, llr = clean_words(code, 3, size)
    result = code.decode(llr)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)


def test_certain_but_wrong_and_missing_llrs_are_overruled():
    bits, llr = clean_words(CODE, 100, np.inf)
    chance = np.random.default_rng(4).random(llr.shape)
    llr[chance < 0.02] *= -1
    llr[chance > 0.95] = np.nan
    result = CODE.decode(llr)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)


@pytest.mark.parametrize("scale", [1e-6, 0.25, 3, 100, 1e20])
def test_noisy_llrs_at_the_wrong_scale(scale):
    bits, llr = noisy_words(CODE, 200, 2.5)
    assert word_errors(CODE.decode(scale * llr).bits, bits) == 0


def test_repeated_bits_add_up_even_when_each_is_tiny():
    code = rs.Ldpc(100, 60000)
    bits, llr = noisy_words(code, 30, 3.5)
    assert np.median(abs(llr)) < 1 / 6
    assert word_errors(code.decode(llr).bits, bits) == 0


def test_a_crc_catches_a_codeword_of_the_wrong_message():
    # Without filler or extension rows, the inverted word is a codeword too.
    plain = rs.TransportCode(8448, 9216, crc="none")
    checked = rs.TransportCode(8424, 9216, crc="crc24a")
    assert plain.decode(-clean_words(plain, 1)[1]).ok
    assert not checked.decode(-clean_words(checked, 1)[1]).ok


def test_one_bad_block_fails_the_message_and_spares_the_others():
    code = rs.TransportCode(18000, 27648, crc="none")
    bits, llr = clean_words(code, 1)
    llr[:, 9216:18432] = 0
    result = code.decode(llr)
    assert not result.ok
    assert np.array_equal(result.bits.reshape(3, -1)[::2], bits.reshape(3, -1)[::2])


def test_decodable_says_whether_enough_is_sent():
    assert rs.TransportCode(4000, 4444)._code.decodable(20)
    assert not rs.TransportCode(4000, 4040)._code.decodable(20)
    assert not rs.TransportCode(4000, 6000, rv=1)._code.decodable(20)


def test_a_word_decodes_alike_in_any_batch_order_and_thread():
    _, llr = noisy_words(CODE, 60, 1)
    other = rs.Ldpc(8448, 16896)
    _, junk = noisy_words(other, 1, -3)

    def alone(row):
        other.decode(junk, iterations=1)
        return CODE.decode(row)

    with ThreadPoolExecutor(4) as pool:
        singly = list(pool.map(alone, llr[::-1]))[::-1]
    for together, apart in zip(CODE.decode(llr), zip(*singly, strict=True), strict=True):
        assert np.array_equal(together, apart)


def in_steps(code, steps, limit):
    return code._code.decode_in_steps(np.array(steps, np.float32), limit)


def test_decoding_in_steps_is_decoding_at_once():
    code = rs.TransportCode(9000, 15000, 6)
    for row in noisy_words(code, 6, 1.3)[1]:
        bits, ok, _ = in_steps(code, [row] * 10, 2)
        expected = code.decode(row)
        assert ok == expected.ok
        assert np.array_equal(bits, expected.bits)


@pytest.mark.parametrize(
    ("k", "n", "ebn0_db"), [(851, 1702, 0.5), (1296, 1728, 1.5), (1500, 3456, 0.3)]
)
def test_extrinsic_is_worth_as_much_as_that_of_sum_product(k, n, ebn0_db):
    code, reference = rs.TransportCode(k, n, 2, "none"), oracle.Code(k, n, 2)
    signs = clean_words(code, 30, 1.0)[1]

    def information(extrinsic):
        return 1 - np.log2(1 + np.exp(-signs * extrinsic)).mean()

    def sum_product(offset_db, iterations):
        _, llr = noisy_words(code, 30, ebn0_db + offset_db)
        return reference.sum_product(llr, iterations)[:, reference.sent] - llr

    found = [in_steps(code, [row], 6)[2][0] for row in noisy_words(code, 30, ebn0_db)[1]]
    assert information(found) > information(sum_product(-0.2, 6))
    # More than sum-product can ever find would be a bit's own input leaking through.
    assert information(found) < information(sum_product(0, 20))


def test_extrinsic_of_a_repeated_bit_includes_its_other_copy():
    code, sent = rs.TransportCode(100, 1728, 2, "none"), oracle.Code(100, 1728, 2).sent
    _, (llr,) = noisy_words(code, 1, -1)
    order = np.argsort(sent)
    beliefs = (in_steps(code, [llr], 3)[2][0] + llr)[order]
    copies = np.diff(sent[order]) == 0
    assert copies.sum() > 800
    assert abs(np.diff(beliefs)[copies]).max() < 1e-4


def test_extrinsic_survives_saturation_and_forgets_a_withdrawn_prior():
    code = rs.TransportCode(1296, 3456, 4, "none")
    (message,), (signs,) = clean_words(code, 1, 1.0)
    steps = [1e3 * signs, 2 * signs, 1e3 * signs] * 3
    bits, ok, extrinsic = in_steps(code, steps, 2)
    assert ok
    assert np.array_equal(bits, message)
    assert (extrinsic * signs).min() > 4
    assert np.array_equal(extrinsic[0], extrinsic[-1])


def test_better_input_rescues_a_failing_word():
    code = rs.TransportCode(851, 1702, 2, "none")
    (message,), (poor,) = noisy_words(code, 1, -1)
    _, (good,) = noisy_words(code, 1, 2.5)
    assert not in_steps(code, [poor] * 10, 2)[1]
    bits, ok, _ = in_steps(code, [poor] * 5 + [good] * 5, 2)
    assert ok
    assert np.array_equal(bits, message)
