"""Read a table of numbers, whatever separator and decimal mark its spreadsheet chose."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.text import read_text

Row = tuple[int, list[str]]  # its line in the file, and its cells


def _grammar(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} '\u202f]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?")


_NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}
# A comment, Excel's hint or a Markdown fence; but #N/A and #DIV/0! are cells that went wrong.
_ASIDE = re.compile(r'\s*(#(?!N/A|[A-Z/0]+[!?])|"?sep=.\W*$|```)')
_SPACED = re.compile(r"\s*-?\d+(,\d+)?( +-?\d+(,\d+)?)+\s*")  # decimal commas between spaces
BLANK = re.compile(r"|nan?|#?n/a|null|none|[-.?]", re.IGNORECASE)  # a cell that was not measured
_NO_DATA = -1e30  # and below: how a GIS marks a hole with the least float
_PLAIN = re.compile(r"[-+.\deE]*")


def is_number(cell: str) -> bool:
    return any(grammar.fullmatch(cell) for grammar in _NUMBER.values())


def read_rows(path: Path) -> list[Row]:
    return rows_of(path, read_text(path))


def rows_of(path: Path, text: str) -> list[Row]:
    """Every row that holds something, less comments."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
    lines = [(n, line) for n, line in lines if not _ASIDE.match(line)]
    # A comma is the last guess, since it may be the decimal mark.
    separator = next((s for s in "\t;|," if 2 * sum(s in line for _, line in lines) > len(lines)), None)
    if separator is None or (separator == "," and any(_SPACED.fullmatch(line) for _, line in lines)):
        return [(n, line.split()) for n, line in lines]
    try:
        reader = csv.reader((line + "\n" for _, line in lines), delimiter=separator, skipinitialspace=True)
        return [(lines[reader.line_num - 1][0], [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}: {error}; save it as plain CSV") from None


def numbers(
    path: Path, rows: Sequence[Row], names: Sequence[str], may_be_blank: Collection[str] = ()
) -> Array:
    """The rows, each as long as `names`, as floats. A blank is NaN."""
    values = _plain_numbers(rows)
    if values is None:
        values = _any_numbers(path, rows, names, set(may_be_blank))
    for row, column in np.argwhere(
        (np.abs(values) > 1e9) & ((values > _NO_DATA) | ~np.isin(names, list(may_be_blank)))
    ):
        raise InputError(f"{path}, line {rows[row][0]}: {names[column]} is too large; give it in metres")
    return values


def _plain_numbers(rows: Sequence[Row]) -> Array | None:
    """The usual case, many times faster: a terrain may have millions of cells."""
    try:
        is_plain = all(_PLAIN.fullmatch("".join(cells)) for _, cells in rows)
        return np.array([cells for _, cells in rows], dtype=float) if is_plain else None
    except ValueError:
        return None


def _any_numbers(path: Path, rows: Sequence[Row], names: Sequence[str], may_be_blank: set[str]) -> Array:
    """The decimal mark is the one that fits every cell."""
    rows = [
        (
            line,
            [
                "nan" if name in may_be_blank and BLANK.fullmatch(cell) else cell
                for name, cell in zip(names, cells)
            ],
        )
        for line, cells in rows
    ]
    misfits: dict[str, tuple[int, str, str]] = {}
    for line, cells in rows:
        for name, cell in zip(names, cells):
            if cell == "nan" and name in may_be_blank:
                continue
            if not is_number(cell):
                raise InputError(f"{path}, line {line}: {name} is '{cell}'; give a plain number there")
            for mark, grammar in _NUMBER.items():
                if mark not in misfits and not grammar.fullmatch(cell):
                    misfits[mark] = line, name, cell
    if len(misfits) == 2:
        line, name, cell = max(misfits.values())
        raise InputError(
            f"{path}, line {line}: {name} is '{cell}', unlike earlier rows; use one decimal mark"
        )
    marks = [mark for mark in _NUMBER if mark not in misfits]
    if len(marks) == 2:
        marks = [mark for mark in marks if any(mark in cell for _, cells in rows for cell in cells)] or ["."]
    if len(marks) == 2:
        raise InputError(
            f"{path}: either '.' or ',' could be the decimal mark; remove the thousands separators"
        )
    plain = str.maketrans({".": "", ",": "", " ": "", "'": "", "\u202f": "", marks[0]: "."})
    return np.array([[float(cell.translate(plain)) for cell in cells] for _, cells in rows])
