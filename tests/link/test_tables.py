# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own constellation."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from gnuradio.ringshape import _core
from link_helpers import gaussian, random_bits
from oracles import shaping as oracle

PSK8 = np.exp(2j * np.pi * np.array([0, 1, 3, 2, 7, 6, 4, 5]) / 8)


def by_label(link):
    points, labels, *_ = link.constellation
    return points[np.argsort(labels)]


def unit(points):
    return points / np.sqrt(np.mean(abs(points) ** 2))


def product(rng, real_bits, imaginary_bits):
    """Of two unequal axes, with the bits of the label in any order; and the real axis' bits."""
    bits = real_bits + imaginary_bits
    table = np.add.outer(rng.normal(size=2**real_bits), 1j * rng.normal(size=2**imaginary_bits))
    order = rng.permutation(bits)
    mask = oracle.to_numbers(order < real_bits)
    return table.reshape([2] * bits).transpose(order).ravel(), mask


def check_llrs(table, demapper, rng):
    link = rs.Link(resource_blocks=1, points=table, demapper=demapper)
    codeword = rng.integers(0, 2, link.coded_bits)
    labels = oracle.to_numbers(codeword.reshape(link.data_elements, -1))
    np.testing.assert_allclose(link.map(codeword), unit(table)[labels], atol=1e-6)
    noise = rng.uniform(0.1, 1, link.data_elements)
    symbols = link.map(codeword) + gaussian(rng, link.data_elements) * np.sqrt(noise)
    expected = oracle.algorithm_1(
        symbols, noise, unit(table)[None], np.ones(1), demapper != "exact"
    )
    np.testing.assert_allclose(
        link.demap(symbols, noise).clip(-30, 30), expected.ravel().clip(-30, 30), atol=2e-3
    )


@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("bits", range(1, 11))
def test_any_table_is_mapped_and_demapped_as_the_equations_say(bits, demapper):
    rng = np.random.default_rng(bits)
    table = gaussian(rng, 2**bits)
    assert _core.real_bits(table.tolist()) == 0
    check_llrs(table, demapper, rng)


@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("sizes", [(1, 1), (1, 4), (3, 2), (5, 5)])
def test_a_product_is_found_and_demapped_axis_by_axis(sizes, demapper):
    rng = np.random.default_rng(sizes)
    table, mask = product(rng, *sizes)
    assert _core.real_bits(table.astype(np.complex64).tolist()) == mask
    check_llrs(table, demapper, rng)


def test_1024_qam_is_the_standards():
    np.testing.assert_allclose(by_label(rs.Link(qam=1024)), oracle.qam(1024) / 682**0.5, atol=1e-6)
    message = np.random.default_rng(0).integers(0, 2, 500)
    in_order, woven = (rs.Ldpc(500, 1200, bits_per_symbol=m).encode(message) for m in (1, 10))
    np.testing.assert_array_equal(woven, in_order.reshape(10, -1).T.ravel())


@pytest.mark.parametrize(
    "name, snr_db", [("qam16-r38", 7), ("plain-1.5", 7), ("plain-1.25-mild", 6), ("coded-2.5", 11)]
)
def test_gray_qam_as_a_table_loses_the_frames_that_the_built_in_one_does(name, snr_db):
    built_in = rs.Link.preset(name)
    table = rs.Link.preset(name, points=oracle.qam(built_in.settings["qam"]))
    bits = random_bits(table, 100)
    np.testing.assert_allclose(table.transmit(bits), built_in.transmit(bits), atol=1e-6)
    samples = rs.Channel(table, snr_db=snr_db).apply(table.transmit(bits))
    ours, theirs = table.receive(samples), built_in.receive(samples)
    assert 5 < theirs.ok.sum() < 95
    np.testing.assert_array_equal(ours.ok, theirs.ok)


def test_feedback_through_a_large_table_is_that_through_its_axes():
    """Turned a little, QAM is no product, but the same link."""
    square = rs.Link.preset("plain-4.5-fading", points=oracle.qam(256))
    turned = square.replace(points=oracle.qam(256) * np.exp(1e-4j))
    assert _core.real_bits(by_label(turned).tolist()) == 0
    samples = rs.Channel(square, snr_db=18).apply(square.transmit(random_bits(square, 60)))
    ours, theirs = turned.receive(samples), square.receive(samples)
    assert (theirs.iterations[theirs.ok] > 20).any()
    np.testing.assert_array_equal(ours.ok, theirs.ok)
    # Rounding decides when a frame that fails is given up, so only the others compare.
    np.testing.assert_allclose(ours.iterations[ours.ok], theirs.iterations[ours.ok], 0.1, 1)


@pytest.mark.parametrize("receiver", ["paper", "aided", "iterative"])
@pytest.mark.parametrize("table", [[1, -1], [0, 1], PSK8, oracle.qam(1024) * np.exp(0.3j)], ids=len)
def test_every_receiver_takes_a_table(table, receiver):
    link = rs.Link.preset("plain-1.5", points=table, code_rate=0.5, receiver=receiver)
    bits = random_bits(link, 2)
    assert (
        link.receive(rs.Channel(link, "awgn", 35).apply(link.transmit(bits))).bits == bits
    ).all()


@pytest.mark.parametrize("name", ["coded-4.5", "ccdm-4.5"])
def test_a_matcher_takes_warped_amplitudes(name):
    def warp(axis):
        return axis * (1 + 0.03 * abs(axis))

    square = oracle.qam(64)
    link = rs.Link.preset(name, points=warp(square.real) + 1j * warp(square.imag))
    points, _, _, chances = link.constellation
    levels = np.unique(abs(points.real).round(5))
    np.testing.assert_allclose(levels / levels[0], warp(np.arange(1, 8, 2)) / warp(1), rtol=1e-3)
    assert chances @ abs(points) ** 2 == pytest.approx(1)
    bits = random_bits(link, 2)
    assert (link.receive(link.transmit(bits)).bits == bits).all()
    with pytest.raises(ValueError, match=r"row \d+ of points.*both axes need the same amplitudes"):
        link.replace(points=warp(square.real) + 1j * square.imag)


def test_a_new_qam_replaces_a_presets_table():
    assert rs.Link.preset("warped-2.5", qam=64).settings == rs.Link.preset("plain-2.5").settings


@pytest.mark.parametrize(
    "table, message",
    [
        ([1, 1j, np.nan, -1j], "row 2 of points"),
        ([1, 1j, -1, complex(0, np.inf)], "row 3 of points"),
        ([1, "x", -1, 2], "row 1 of points"),
        ([1, 1j, -1], "the number of points is 3; allowed: 2, 4, 8"),
        (np.arange(2048), "the number of points is 2048; allowed: 2, 4"),
        (np.ones((4, 4)), "row 0 of points"),
        ([0, 0], "all points lie at"),
        (5, "allowed: a list of points"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(table, message):
    with pytest.raises(ValueError, match=message):
        rs.Link.preset("qam16-r38", points=table)


@pytest.mark.parametrize("rings", ["pinwheel", "rectangle", "custom"])
def test_the_papers_rings_do_not_pass_over_a_table(rings):
    with pytest.raises(ValueError, match="allowed with points: none, coded, ccdm"):
        rs.Link(rings=rings, points=PSK8)


def test_a_point_with_two_labels_is_allowed_with_a_warning():
    with pytest.warns(UserWarning, match="labels 1 and 3 share the point"):
        rs.Link(points=[1, 1j, -1, 1j])


QPSK = np.array([1 + 1j, 1 - 1j, -1.5 + 1j, -1 - 1j])


@pytest.mark.parametrize(
    "text",
    [
        "real,imaginary\n1,1\n1,-1\n-1.5,1\n-1,-1",
        "My points\n\nLabel;I;Q\n3;-1;-1\n0;1;1\n2;-1,5;1\n1;1;-1",
        "bits\tre\tim\n10\t-1.5\t1\n11\t-1\t-1\n00\t1\t1\n01\t1\t-1",
        "index,label,x,y\n0,10,-1.5,1\n1,11,-1,-1\n2,0,1,1\n3,1,1,-1",
        "label,point,probability\n0,1+1i,.25\n1,1 - 1j,.25\n2,(-1.5+1j),.25\n3,-1-1j,.25",
        "1.0e+00 1.0e+00\n1 -1\n-1.5 1\n-1 -1",
        "1;1\n1;-1\n-1,5;1\n-1;-1",
        " (1+1j)\n (1-1j)\n (-1.5+1j)\n (-1-1j)",
        "1+1i,1-1i,-1.5+1i,-1-1i".replace(",", "\n"),
    ],
)
def test_a_csv_file_reads_as_people_save_it(text, tmp_path):
    (tmp_path / "my points.csv").write_text(text, encoding="utf-16")
    (tmp_path / "l.toml").write_text('points = "my points.csv"')
    for link in (rs.Link(points=tmp_path / "my points.csv"), rs.load_link(tmp_path / "l.toml")):
        np.testing.assert_allclose(by_label(link), unit(QPSK), atol=1e-6)


@pytest.mark.parametrize(
    "text, message",
    [
        (
            "label,re,im\n0,1,1\n1,1,-1\n1,-1,1\n3,-1,-1",
            "line 4: the label 1 is repeated from line 3",
        ),
        ("label,re,im\n00,1,1\n01,1,-1\n12,-1,1\n11,-1,-1", "line 4: the label is '12'"),
        (
            "label,re,im\n1,1,1\n2,1,-1\n3,-1,1\n4,-1,-1",
            "line 5: the label is '4'; allowed: 0 to 3",
        ),
        ("re,im\n1,1\nNaN,-1", "line 3: re is 'NaN'"),
        ("1,1\nnan,-1", "line 2: real is 'nan'"),
        ("point\n1\nnan", "line 3: the point is 'nan'"),
        ("re,im\n1,1\n1,-1\n-1,1", "line 4: the table ends after 3 points"),
        ("re,im,p\n1,1,.7\n3,3,.3", "line 3: the probability differs"),
        ("0,1,1\n1,-1,-1", "has no header row"),
        ("re,real,im\n1,2,3\n3,2,1", "the columns real and re"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, message, tmp_path):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        rs.Link(points=tmp_path / "p.csv")
