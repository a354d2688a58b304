# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.ringshape import _core


@pytest.fixture
def use_instruction_set():
    """Forces an instruction set until the end of the test."""
    before = _core.instruction_set()
    yield _core.set_instruction_set
    _core.set_instruction_set(before)
