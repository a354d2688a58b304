# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's commands and snippets run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import doc_blocks
import pytest

pytestmark = pytest.mark.unsanitized

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def _script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


def run_in_scratch(page, folder):
    """As in a checkout that is built already."""
    _script(folder / "bin/python3", f'exec "{sys.executable}" "$@"')
    _script(folder / "bin/ringshape", 'exec python3 -m gnuradio.ringshape "$@"')
    _script(folder / "scripts/run", 'exec ringshape "$@"')
    for name in ("docs", "examples", "bench", "tests/data"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name)
    python_path = (os.path.abspath(p) for p in os.environ.get("PYTHONPATH", "").split(os.pathsep))
    environment = os.environ | {
        "PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join(python_path),
        "GRC_BLOCKS_PATH": str(ROOT / "grc"),
        "QT_QPA_PLATFORM": "offscreen",
        "MPLBACKEND": "agg",
    }
    return subprocess.run(
        [sys.executable, doc_blocks.__file__, page],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        timeout=600,
    )


@each_page
def test_every_block_runs(page, tmp_path):
    if any(block.runs for block in doc_blocks.blocks_of(page.read_text())):
        done = run_in_scratch(page, tmp_path)
        assert done.returncode == 0, done.stdout[-3000:]


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("```sh\nfalse | cat\ntrue\n```\n", False),
        ("```python\nx = 1\n```\n\n```python\nassert x == 2\n```\n", False),
        ("```\nringshape links\n```\n", False),
        ("<!-- short: absent => x -->\n```sh\ntrue\n```\n", False),
        ("<!-- not run: needs a radio -->\n```sh\nfalse\n```\n", True),
        ("<!-- file: a -->\n```text\nb\n```\n<!-- short: c => b -->\n```sh\ngrep c a\n```\n", True),
    ],
)
def test_the_runner_notices_a_broken_block(text, passes, tmp_path):
    (tmp_path / "page.md").write_text(text)
    assert (run_in_scratch(tmp_path / "page.md", tmp_path).returncode == 0) == passes


def _prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text())


@each_page
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)(?:#([^)]*))?\)", re.sub("`.*?`", "", _prose(page))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", _prose(path))
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{target}#{anchor}"
