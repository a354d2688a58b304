# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the code blocks of one Markdown page, in order, in the current folder.

Blocks marked sh, bash or python run; the Python blocks of a page share their names. HTML comments
on the lines just above a block change that:

    <!-- not run: REASON -->
    <!-- file: NAME -->                       the block is written to this file
    <!-- short: OLD => NEW; OLD => NEW -->    replacements that make a long block short
    <!-- given: COMMAND -->                   a shell command that prepares the block
"""

import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

SHELLS = ("sh", "bash")
SHOWN_ONLY = ("text", "cpp", "cmake", "toml", "csv", "json", "yaml", "mermaid", "math", "bibtex")
_BLOCK = re.compile(
    r"^(?P<comments>(?: *<!--.*-->\n+)*) *```(?P<language>.*)\n(?P<code>(?:.*\n)*?) *```$",
    re.MULTILINE,
)


@dataclass
class Block:
    line: int
    language: str
    code: str
    marks: list

    def marked(self, kind):
        return [value for own, value in self.marks if own == kind]

    @property
    def runs(self):
        return self.language in (*SHELLS, "python") and not self.marked("not run")


def blocks_of(text):
    blocks = []
    for match in _BLOCK.finditer(text):
        line = text.count("\n", 0, match.start("language")) + 1
        marks = re.findall(r"<!-- *([^:\n]*?) *(?:: *(.*?))? *-->", match["comments"])
        block = Block(line, match["language"].strip(), textwrap.dedent(match["code"]), marks)
        if block.language not in (*SHELLS, "python", *SHOWN_ONLY):
            raise ValueError(f"line {line}: name the block's language (text, if it is not code)")
        for kind, value in marks:
            if kind not in ("not run", "file", "short", "given") or not value:
                raise ValueError(f"line {line}: unknown or empty mark {kind!r}")
        for replacement in filter(None, ";".join(block.marked("short")).split(";")):
            old, new = (side.strip() for side in replacement.split("=>"))
            if old not in block.code:
                raise ValueError(f"line {line}: the block has no {old!r} to shorten")
            block.code = block.code.replace(old, new)
        blocks.append(block)
    return blocks


def _shell(code):
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", code], check=True)


def run_page(page):
    names = {"__name__": "__main__"}
    for block in blocks_of(page.read_text()):
        print(f"{page.name}, line {block.line}", flush=True)
        for command in block.marked("given"):
            _shell(command)
        if block.marked("file"):
            Path(block.marked("file")[0]).write_text(block.code)
        elif block.runs and block.language in SHELLS:
            _shell(block.code)
        elif block.runs:
            exec(compile("\n" * block.line + block.code, page, "exec"), names)


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))
