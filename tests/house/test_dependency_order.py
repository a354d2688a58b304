# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes and imports point one way, as docs/architecture.md says."""

import ast
import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.unsanitized

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "python" / "ringshape"

# A layer may use itself and those of a lower rank. "base" is what lies directly in lib/.
CPP_RANKS = {"base": 0, "simd": 1, "fec": 2, "shaping": 2, "ofdm": 2, "channel": 2}
CPP_RANKS |= {"link": 3, "modem": 4, "blocks": 5}
PYTHON_RANKS = {"core": 0, "blocks": 1, "sim": 2, "radio": 3, "cli": 4}
# Shared by neighbours: the paths by estimator and channel, the sequence by scrambler and pilots.
SHARED_HEADERS = ("delay_profile.h", "gold.h")

CPP_FILES = [
    p for top in ("lib", "include") for p in (ROOT / top).rglob("*") if p.suffix in (".cc", ".h")
]
PYTHON_FILES = sorted(PACKAGE.rglob("*.py"))


def _includes(path):
    return re.findall(r'(?m)^\s*#\s*include\s*["<](.*?)[">]', path.read_text())


def _is_runtime(include):
    return include.startswith(("gnuradio/", "pmt/")) and "/ringshape/" not in include


def _resolved(path, include):
    places = (path.parent / include, ROOT / "lib" / include, ROOT / "include" / include)
    return next((place.resolve() for place in places if place.is_file()), None)


def cpp_layer(path):
    """A public header goes with the source file of its name, or else with its lowest user."""
    if path.name in SHARED_HEADERS:
        return "base"
    if path.is_relative_to(ROOT / "lib"):
        parts = path.relative_to(ROOT / "lib").parts
        return parts[0] if len(parts) > 1 else "base"
    if sources := list((ROOT / "lib").glob(f"*/{path.stem}.cc")):
        return max(map(cpp_layer, sources), key=CPP_RANKS.get)
    if any(map(_is_runtime, _includes(path))):
        return "blocks"
    users = [p for p in CPP_FILES if f"gnuradio/ringshape/{path.name}" in _includes(p)]
    return min(map(cpp_layer, users), key=CPP_RANKS.get)


def cpp_faults(path, includes):
    layer = cpp_layer(path)
    for include in includes:
        target = _resolved(path, include)
        used = "blocks" if _is_runtime(include) else cpp_layer(target) if target else layer
        if used != layer and CPP_RANKS[used] >= CPP_RANKS[layer]:
            yield f"{path.relative_to(ROOT)} ({layer}) includes {include} ({used})"


def _imports(path):
    """The full name of everything imported, inside functions too."""
    package = ["gnuradio", *path.relative_to(PACKAGE.parent).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, [*base, node.module, alias.name]))


def python_layer(name):
    """Outside sim/, radio/ and cli/, a module that loads GNU Radio itself counts as blocks."""
    parts = name.split(".")
    if parts[:2] != ["gnuradio", "ringshape"]:
        return "blocks" if parts[0] in ("gnuradio", "pmt") else "core"
    top = parts[2] if len(parts) > 2 else "__init__"
    if top in PYTHON_RANKS or top in ("_blocks", "__main__"):
        return {"_blocks": "blocks", "__main__": "cli"}.get(top, top)
    files = [p for p in PYTHON_FILES if p.relative_to(PACKAGE).parts[0] in (top, f"{top}.py")]
    imports = [name for path in files for name in _imports(path)]
    loads = (
        re.match(r"pmt\b|gnuradio\.(?!ringshape)|gnuradio\.ringshape\._blocks", i) for i in imports
    )
    return "blocks" if any(loads) else "core"


def python_faults(path, imports):
    layer = python_layer(
        ".".join(["gnuradio", *path.relative_to(PACKAGE.parent).with_suffix("").parts])
    )
    for name in imports:
        used = python_layer(name)
        # Sweeps run without the GNU Radio runtime, as a cluster's workers do.
        if PYTHON_RANKS[used] > PYTHON_RANKS[layer] or (layer, used) == ("sim", "blocks"):
            yield f"{path.relative_to(ROOT)} ({layer}) imports {name} ({used})"


def test_includes_point_one_way():
    assert len(CPP_FILES) > 20
    assert [fault for path in CPP_FILES for fault in cpp_faults(path, _includes(path))] == []


def test_imports_point_one_way():
    # The package's own __init__ names the public interface of every layer.
    modules = [path for path in PYTHON_FILES if path != PACKAGE / "__init__.py"]
    assert len(modules) > 20
    assert [fault for path in modules for fault in python_faults(path, _imports(path))] == []


@pytest.mark.parametrize(
    "include", ["gnuradio/block.h", "gnuradio/ringshape/link.h", "../fec/transport_code.h"]
)
def test_a_wrong_include_is_found(include):
    assert list(cpp_faults(ROOT / "lib/channel/delay_profile.cc", [include]))


@pytest.mark.parametrize("name", ["gnuradio.ringshape.cli.main", "gnuradio.gr"])
def test_a_wrong_import_is_found(name):
    assert list(python_faults(PACKAGE / "sim/counts.py", [name]))
