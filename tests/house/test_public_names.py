# SPDX-License-Identifier: GPL-3.0-or-later
"""Names may be added, never removed. `python3 tests/house/public_names.py` pins the new ones."""

import pytest
from public_names import breaks, current_facts, pinned_facts

pytestmark = pytest.mark.unsanitized


def test_no_pinned_name_has_gone_or_changed():
    pinned = pinned_facts()
    assert pinned >= {
        "python Link.preset: name at 0",
        "python Link.receive: gives ok at 1",
        "python ldpc_encoder: link at 0",
        "command simulate: --snr",
        "block ringshape_ldpc_encoder: link",
    }
    assert breaks(pinned, current_facts()) == []


@pytest.mark.parametrize(
    ("current", "broken"),
    [
        ({"f", "f: a at 0", "f: a defaults to 1", "f: b at 1", "g", "g: a is required"}, []),
        ({"f", "f: a at 1", "f: a is required"}, ["f: a at 0"]),
        ({"f", "f: a at 0", "f: b is required"}, ["f: b is required"]),
        (set(), ["f", "f: a at 0"]),
    ],
)
def test_what_counts_as_a_break(current, broken):
    assert breaks({"f", "f: a at 0", "f: a is required"}, current) == broken
