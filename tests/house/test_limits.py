# SPDX-License-Identifier: GPL-3.0-or-later
"""Each limit in docs/limits.md is refused under a cap on memory, with the figure stated there."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

# AddressSanitizer cannot work under a cap on the address space.
pytestmark = pytest.mark.unsanitized

HERE = Path(__file__).parent
TABLE = (HERE.parents[1] / "docs" / "limits.md").read_text()
LIMITS = dict(re.findall(r"(?m)^\| (.*?) \| (.*?) \|", TABLE)[1:])
UNITS = {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30}


def numbers(text):
    found = re.findall(
        r"(\d[\d.]*(?:e\+?\d+)?)(?: (\wiB))?", re.sub(r"(?<=\d),(?=\d{3})", "", text)
    )
    return [float(number) * UNITS.get(unit, 1) for number, unit in found]


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    lines = subprocess.check_output(
        [sys.executable, HERE / "past_limits.py"],
        cwd=tmp_path_factory.mktemp("limits"),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths))},
        timeout=300,
    ).splitlines()
    return {name: refusal for name, refusal, _ in map(json.loads, lines)}


def test_each_limit_is_refused_with_its_figure(refusals):
    assert refusals.keys() == LIMITS.keys()
    for name, refusal in refusals.items():
        assert refusal and "\n" not in refusal and len(refusal) < 300, name
        assert numbers(LIMITS[name])[-1] in numbers(refusal), (name, refusal)
