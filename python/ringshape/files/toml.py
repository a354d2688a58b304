# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a small TOML file, and says how to mend one that was typed wrong."""

import re
from typing import Any

from .text import SAVE_AS_UTF8, UNDECODED, excerpt

# tomlkit's time grows with the square of the keys and tables, and faster with their depth.
_MOST = {"keys": ("=", 100), "lists and tables": ("[{", 1200), "values in lists": (",", 3000)}
_TOO_DEEP = re.compile(
    r"(?:\.[ \t]*[\w-]+[ \t]*){2}[=\]]"  # a.b.c =
    r"|^[ \t]*\[[^\],=\n.]*\.[^\],=\n]*\]"  # [a.b]
    r"|(?:\[\s*){20}",
    re.MULTILINE,
)
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^\\]|\\.?)*?(?:"{3,5}|\Z)|"(?:[^"\\\n]|\\.)*"?|#[^\n]*'''
    r"""|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?""",
    re.DOTALL,
)
_SYNTAX_HINTS = (
    (UNDECODED, SAVE_AS_UTF8),
    ("[\u2018\u2019\u201c\u201d\u201e]", "use straight quotes"),
    (r"^[^=]*$", "write KEY = VALUE, and begin a title or a comment with #"),
    (r"=\s*[-+]?\d+,\d", "write a decimal point, not a comma"),
    (r'"[^"]*\\', "put a path with backslashes in single quotes"),
    (r'^[^"]*"[^"]*$', "close the quotes"),
    (r"=\s*(?i:true|false)\b", "write true and false in lower case"),
    (r"=\s*([^\W\d]|\d+/)", "put text in quotes"),
)


def _check_size(text: str) -> None:
    bare = _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else "x", text)
    if _TOO_DEEP.search(bare):
        raise ValueError("its keys or lists are nested too deeply")
    for what, (marks, most) in _MOST.items():
        if (count := sum(map(bare.count, marks))) > most:
            raise ValueError(f"it has {count} {what}; allowed: {most}")


def _syntax_error(error: Exception, lines: list[str]) -> ValueError:
    cause = re.sub(r"\.? at line \d+ col \d+$", "", str(error))
    number = min(getattr(error, "line", 0), len(lines))
    # tomlkit notices a repeated key only on a later line.
    if repeated := re.match(r'Key "(.*?) *" already exists', cause):
        start = re.compile(rf"""[\s\["']*{re.escape(repeated[1])}["']?\s*[=\]]""")
        numbers = [str(n) for n, line in enumerate(lines, start=1) if start.match(line[:200])]
        where = f", on lines {' and '.join(numbers[:2])}" if len(numbers) > 1 else ""
        return ValueError(f"{excerpt(repeated[1])} is given twice{where}")
    if re.match(r"Unexpected character: '\\(x00|n)'|Control characters.*u000a", cause):
        cause = "the line ends too early"
    if not number:
        return ValueError(f"not TOML: {cause[:200]}")
    line = lines[number - 1]
    hints = (f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line[:200]))
    return ValueError(f"not TOML: line {number}: {cause[:200]}: {excerpt(line)}{next(hints, '')}")


def _plain(value: Any) -> Any:
    """Without tomlkit's own types. It has `unwrap` for this only from 0.11."""
    if isinstance(value, dict):
        return {str(key): _plain(value[key]) for key in value}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    for kind in (bool, int, float, str):
        if isinstance(value, kind):
            return kind(value)
    return value.value if isinstance(getattr(value, "value", None), bool) else value


def parse_toml(text: str) -> dict[str, Any]:
    import tomlkit

    # tomlkit would count the last three as ends of lines.
    text = re.sub("[\u00a0\u0085\u2028\u2029]", " ", text)
    _check_size(text)
    try:
        return dict(_plain(tomlkit.parse(text)))
    except tomlkit.exceptions.TOMLKitError as error:
        raise _syntax_error(error, text.rstrip().split("\n")) from None
    except RecursionError:
        raise ValueError("its keys or lists are nested too deeply") from None
