# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a table as people type it and spreadsheets save it."""

import contextlib
import csv
import io
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from .text import SAVE_AS_UTF8, UNDECODED, excerpt, key_of
from .units import Units, column_of, columns_meant, is_row_of_units, without_unit

_SEPARATORS = ",;\t| "
_MAX_TITLE_LINES = 100
_MAX_COLUMNS = 256
_MAX_LINE_LENGTH = 2**17
_TOTALS = ("total", "totals", "grand_total", "sum")


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group} '\u2019\u00a0\u202f\u2009]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def _readings(cell: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that makes it a number."""
    text = re.sub("[\u2212\u2013]", "-", cell.removeprefix("'"))
    return {
        mark: Decimal(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if len(text) < 50 and pattern.fullmatch(text)
    }


def _is_comment(line: str, separator: str) -> bool:
    """A row may begin with # too: with a spreadsheet's #DIV/0!, or with tap #1."""
    return line.startswith("#") and (line[1:2].isspace() or separator not in line)


def _split(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, with the number of the line it ends on."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    uncommented = ("" if _is_comment(line.strip(), separator) else line for line in lines)
    reader = csv.reader(uncommented, delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells):
            yield reader.line_num, cells


@dataclass(frozen=True)
class Row:
    """Cells by column. Errors name the line, the column and the value."""

    table: "Table"
    line: int
    cells: dict[str, str]

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.table.source}, line {self.line}: {message}")

    def text(self, column: str) -> str:
        """The cell, or "" where it or its column is missing."""
        cell = self.cells.get(column, "")
        if UNDECODED in cell:
            raise self.error(f"{column} is {excerpt(cell)}: {SAVE_AS_UTF8}")
        return cell

    def _decimal(self, column: str) -> Decimal:
        cell = self.text(column)
        if cell.isdecimal() and len(cell) < 30:  # most cells
            return Decimal(cell)
        readings = _readings(cell)
        if len(set(readings.values())) > 1:
            if self.table.decimal_mark is None:
                raise self.error(
                    f"{column} is {cell!r}, which may be {readings['.']} or {readings[',']}; "
                    "save the file without thousands separators, or with commas between the cells"
                )
            return readings[self.table.decimal_mark]
        for value in readings.values():
            if math.isfinite(value):
                return value
        raise self.error(f"{column} is {excerpt(cell) if cell else 'empty'}; allowed: a number")

    def number(self, column: str) -> float:
        return float(self._decimal(column))

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.text(column) else None

    def count(self, column: str) -> int:
        value = self._decimal(column)
        if not 0 <= value < 10**30 or value != int(value):
            raise self.error(f"{column} is {self.text(column)!r}; allowed: a whole number from 0")
        return int(value)


class Table:
    """The rows under the first line whose titles hold all that the caller needs.

    `missing` gets a line's titles, spelled as by `key_of`, and returns what they lack. A row of
    units under the header completes bare titles, and must agree with the others. `bare_titles`
    are those of a text that has no header.
    """

    def __init__(
        self,
        text: str,
        source: str,
        missing: Callable[[list[str]], list[str]],
        max_rows: int,
        units: Units,
        bare_titles: list[str] | None = None,
    ) -> None:
        self.source, self._units = source, units
        self.rows: list[Row] = []
        if text.count("\n") > 4 * max_rows + 2**16:
            raise ValueError(f"{source} has too many lines; allowed: {max_rows} rows")
        lines = io.StringIO(text).readlines()
        if max(map(len, lines), default=0) > _MAX_LINE_LENGTH:
            raise ValueError(
                f"{source} has too long a line; allowed: {_MAX_LINE_LENGTH} characters"
            )
        if bare_titles:
            header_line, self._titles, self.columns = 0, bare_titles, bare_titles
            self._separator = self._separator_for(lines, len(bare_titles))
        else:
            header_line = self._read_header(lines, missing)
        for column in self.columns:
            if column and self.columns.count(column) > 1:
                raise ValueError(f"{source}, line {header_line}: two columns are called {column}")
        is_under_header = True
        try:
            for offset, cells in _split(lines[header_line:], self._separator):
                line = header_line + offset
                if is_under_header and is_row_of_units(cells):
                    if self._columns_with(line, cells) != self.columns:
                        raise ValueError(f"{source}, line {line}: the units differ from the first")
                    is_under_header = False
                # Files that were joined repeat their header.
                elif not (is_under_header := self._is_header(cells)):
                    self._add(line, cells)
                if len(self.rows) > max_rows:
                    raise ValueError(f"{source} has too many rows; allowed: {max_rows}")
        except csv.Error as error:
            raise ValueError(f"{source} is no table: {error}") from None
        if not self.rows:
            raise ValueError(f"{source} has no rows under its header")
        if self._ends_in_totals():
            self.rows.pop()

    def _separator_for(self, lines: list[str], width: int) -> str:
        for separator in ";\t|, ":  # a comma may be a decimal mark
            if all(
                len(cells) == width for _, cells in itertools.islice(_split(lines, separator), 1)
            ):
                return separator
        raise ValueError(
            f"{self.source} has no header row; only {' and '.join(self._titles)} go without"
        )

    def _read_header(self, lines: list[str], missing: Callable[[list[str]], list[str]]) -> int:
        """Sets the separator and the columns, and returns the header's line."""

        def missing_in_any_unit(titles: list[str]) -> list[str]:
            return missing([*titles, *(c for t in titles for c in columns_meant(t, self._units))])

        refusal = None
        try:
            line, self._separator, self._titles = self._find_header(lines, missing)
        except ValueError as error:
            refusal = error
            line, self._separator, self._titles = self._find_header(lines, missing_in_any_unit)
        self.columns = self._titles
        with contextlib.suppress(csv.Error, StopIteration):  # reading the rows reports both
            offset, cells = next(_split(lines[line:], self._separator))
            if is_row_of_units(cells):
                self.columns = self._columns_with(line + offset, cells)
        if refusal and missing(self.columns):
            raise refusal
        return line

    def _columns_with(self, line: int, units: list[str]) -> list[str]:
        pairs = zip(self._titles, units + [""] * len(self._titles), strict=False)
        try:
            return [column_of(title, cell, self._units) for title, cell in pairs]
        except ValueError as error:
            raise ValueError(f"{self.source}, line {line}: {error}") from None

    def _find_header(
        self, lines: list[str], missing: Callable[[list[str]], list[str]]
    ) -> tuple[int, str, list[str]]:
        least, nearest = missing([]), ""
        for number, line in enumerate(lines[:_MAX_TITLE_LINES], start=1):
            # NumPy's savetxt writes the header as a comment.
            candidate = line[: 32 * _MAX_COLUMNS].lstrip("#")
            for separator in _SEPARATORS:
                for _, cells in _split([candidate], separator):
                    titles = [key_of(cell) for cell in cells[:_MAX_COLUMNS]]
                    lacking = missing(titles)
                    if not lacking and self._fits(lines[number:], separator, len(titles)):
                        return number, separator, titles
                    if lacking and (len(lacking) < len(least) or not nearest):
                        least, nearest = lacking, f"line {number} is {excerpt(line.strip())}"
        if UNDECODED in nearest:
            nearest += f", and {SAVE_AS_UTF8}"
        raise ValueError(f"{self.source} has no header row with {' and '.join(least)}; {nearest}")

    @staticmethod
    def _fits(following: list[str], separator: str, width: int) -> bool:
        """A sentence may name the columns too, so spaces separate only if the rows agree."""
        if separator != " ":
            return True
        try:
            rows = _split(following[:3], " ")
            return all(len(cells) == width or is_row_of_units(cells) for _, cells in rows)
        except csv.Error:
            return False

    def _is_header(self, cells: list[str]) -> bool:
        titles = itertools.chain(self._titles, itertools.repeat(""))
        return all(key_of(cell) == title for cell, title in zip(cells, titles, strict=False))

    def _add(self, line: int, cells: list[str]) -> None:
        row = Row(self, line, dict(zip(self.columns, cells, strict=False)))
        titled = max(index for index, column in enumerate(self.columns) if column) + 1
        if any(cells[titled:]):
            hint = "; with decimal commas, separate the cells by semicolons"
            raise row.error(
                f"it has {len(cells)} cells, and the header has {titled}"
                + (hint if self._separator == "," else "")
            )
        for column in self._units.keys() & row.cells.keys():
            row.cells[column] = without_unit(row.cells[column], self._units[column])
        self.rows.append(row)

    def _ends_in_totals(self) -> bool:
        """A link may be called "total" too, so the row must hold only numbers, and a true sum."""
        *above, last = self.rows
        label, *others = [cell for cell in last.cells.values() if cell] or [""]
        if len(above) < 2 or key_of(label) not in _TOTALS or not all(map(_readings, others)):
            return False
        for column in self._units:
            with contextlib.suppress(ValueError):
                total = sum(row.number(column) for row in above)
                if total and math.isclose(total, last.number(column)):
                    return not any(label in row.cells.values() for row in above)
        return False

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark of the unmistakable numbers, such as 0,5; None if they do not settle it."""
        marks: set[str] = set()
        for row in self.rows:
            for cell in row.cells.values():
                if ("," in cell or "." in cell) and len(readings := _readings(cell)) == 1:
                    marks.update(readings)
        if not marks and self._separator in ", ":
            return "."
        return marks.pop() if len(marks) == 1 else None
