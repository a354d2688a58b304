# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzzes the readers of link files, delay profiles and result files. Not part of CI.

    pip install atheris
    python3 tests/fuzz/fuzz_text_files.py link -max_total_time=600

Anything but a result or a one-line ValueError is a fault, and so is a slow or a large run.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gnuradio", "tomllib"]):
    from gnuradio.ringshape import _text, link_file, link_text, profile_file
    from gnuradio.ringshape.sim import labels, points, result_file, saving, summary
    from gnuradio.ringshape.sim.run import plan_of

SAMPLES = Path(__file__).parents[1] / "house" / "samples"
PLAN = plan_of("qpsk-r34", "8,12", frames=100, seed=1)


def read_only_samples(path, what, max_bytes):
    """A link file can name any file as its profile; the fuzzer's must not."""
    if Path(path) != SAMPLES / "profile-1.csv":
        raise ValueError("no such sample")
    return _text.read_text(path, what, max_bytes)


def link(text):
    parsed = link_file.parse_link(text, "name", SAMPLES)
    return lambda: (
        link_file.parse_link(link_text.link_text(parsed), "", SAMPLES).settings == parsed.settings
    )


def profile(text):
    parsed = profile_file.parse_profile(text, "file", "name", 30 if "spread" in text else None)
    return lambda: len(parsed.paths()) > 0


def results(text):
    parsed = result_file.parse_points(text, "file")
    with contextlib.suppress(ValueError):
        saving.points_to_resume(parsed, PLAN)

    def usable():
        curves = points.by_curve(parsed)
        named = list(zip(labels.distinct_labels(list(curves)), curves.values(), strict=True))
        summary.points_text(parsed)
        summary.targets_text(named, [("ber", 1e-2), ("fer", 0.2)], 0)
        again = result_file.parse_points(result_file.format_points(parsed), "file")
        return {(p.curve.link, p.counts) for p in again} == {
            (p.curve.link, p.counts) for p in parsed
        }

    return usable


def main():
    kind, *flags = sys.argv[1:]
    read = {"link": link, "profile": profile, "results": results}[kind]
    profile_file.read_text = read_only_samples

    def one_input(data):
        try:
            holds = read(_text.decode_text(data, "file"))
        except ValueError as error:
            assert "\n" not in str(error)
        else:
            assert holds()

    with tempfile.TemporaryDirectory() as folder:
        corpus, words = Path(folder, "corpus"), Path(folder, "words")
        corpus.mkdir()
        for sample in SAMPLES.glob(f"{kind}-*"):
            shutil.copy(sample, corpus)
        tokens = [*link_file.KINDS, "nan", "inf", "1e308", "9" * 30, "true", "[]", "{}", "coded"]
        words.write_text("".join(f'"{token}"\n' for token in tokens))
        limits = [f"-dict={words}", "-timeout=10", "-rss_limit_mb=1500", "-max_len=4096"]
        atheris.Setup([sys.argv[0], str(corpus), *limits, *flags], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
