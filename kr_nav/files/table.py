"""Read a table of numbers, whatever separator and decimal mark its spreadsheet chose.

A row that begins with # is a comment, unless that starts a tag such as #102, or the row names the columns and
no other does. A comment that is mostly numbers is counted in a note.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.omissions import Omissions
from kr_nav.files.text import read_blocks

Row = tuple[int, list[str]]  # its line in the file, and its cells


class Block(NamedTuple):
    line: int  # of the file, at which it begins
    text: str


def _grammar(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} '\u202f]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?")


_NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_ASIDE = re.compile(r'\s*("?sep=.\W*$|```|[-:| ]*---[-:| ]*$)')  # Excel's hint, or Markdown's fence or rule
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # #N/A and #DIV/0! are cells that went wrong
_SPACED = re.compile(r"\s*-?\d+(,\d+)?( +-?\d+(,\d+)?)+\s*")  # decimal commas between spaces
BLANK = re.compile(r"|nan?|#?n/a|null|none|[-.?]", re.IGNORECASE)  # a cell that was not measured
_NO_DATA = -1e30  # and below: how a GIS marks a hole with the least float
_PLAIN = re.compile(r"[-+.\deE]*")


def is_number(cell: str) -> bool:
    return any(grammar.fullmatch(cell) for grammar in _NUMBER.values())


def is_comment(cell: str) -> bool:
    """Does a row that begins so look like one? A tag or a header may too."""
    return bool(_COMMENT.match(cell))


def note_if_data(row: Row, omissions: Omissions) -> None:
    """Call for a comment or a title that is left out."""
    line, cells = row
    if sum(is_number(cell.lstrip("# ")) for cell in cells) > max(len(cells) / 3, 1):
        omissions.add("of numbers in a comment or a title", line)


def blocks_of(path: Path) -> Iterator[Block]:
    line = 1
    for text in read_blocks(path):
        yield Block(line, text)
        line += text.count("\n")


def rows_of(path: Path, text: str) -> list[Row]:
    return split(path, Block(1, text), separator_of(text))


def separator_of(text: str) -> str | None:
    """None for spaces."""
    lines = [line for _, line in _lines(Block(1, text)) if not is_comment(line)]
    # A comma is the last guess, since it may be the decimal mark.
    separator = next((s for s in "\t;|," if 2 * sum(s in line for line in lines) > len(lines)), None)
    return None if separator == "," and any(map(_SPACED.fullmatch, lines)) else separator


def split(path: Path, block: Block, separator: str | None) -> list[Row]:
    """Every row that holds something, comments included."""
    lines = _lines(block)
    if separator is None:
        return [(n, line.split()) for n, line in lines]
    # A lone quote in a comment must not swallow the rows after it.
    texts = (
        (line.replace('"', "") if is_comment(line) and line.count('"') % 2 else line) + "\n"
        for _, line in lines
    )
    try:
        reader = csv.reader(texts, delimiter=separator, skipinitialspace=True)
        return [(lines[reader.line_num - 1][0], [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}: {error}; save it as plain CSV") from None


def _lines(block: Block) -> list[tuple[int, str]]:
    lines = enumerate(block.text.split("\n"), block.line)
    return [(n, line) for n, line in lines if line.strip(' \t,;|"') and not _ASIDE.match(line)]


def plain_points(text: str, separator: str | None, width: int, chosen: Sequence[int]) -> Array | None:
    """Some columns of a block, quickly; or None unless every row has `width` cells, and numbers in those.

    The third may be blank.
    """
    text = (text if separator == "," else text.replace(",", ".")).replace('"', "").replace("NA", "nan")
    if "#" in text or not text.strip():
        return None
    if separator:
        text = text.replace(f"{separator}\n", f"{separator}nan\n").replace(
            2 * separator, f"{separator}nan{separator}"
        )
    try:
        # Given every column, numpy itself checks that the rows are alike.
        wanted = None if len(chosen) == width else chosen
        table = np.loadtxt(text.splitlines(), delimiter=separator, usecols=wanted, comments=None, ndmin=2)
    except (ValueError, IndexError):
        return None
    if wanted is None:
        cells, table = table.size, table.take(chosen, axis=1, mode="clip")
    else:
        cells = len(text.split()) if separator is None else text.count(separator) + len(table)
    is_sound = np.abs(table) <= 1e9
    is_sound[:, 2] |= ~(table[:, 2] > _NO_DATA)
    return table if cells == width * len(table) and is_sound.all() else None


def numbers(
    path: Path, rows: Sequence[Row], names: Sequence[str], may_be_blank: Collection[str] = ()
) -> Array:
    """The rows, each as long as `names`, as floats. A blank is NaN."""
    values = _bare_numbers(rows) if rows else np.zeros((0, len(names)))
    if values is None:
        values = _any_numbers(path, rows, names, set(may_be_blank))
    for row, column in np.argwhere(
        (np.abs(values) > 1e9) & ((values > _NO_DATA) | ~np.isin(names, list(may_be_blank)))
    ):
        raise InputError(f"{path}, line {rows[row][0]}: {names[column]} is too large; give it in metres")
    return values


def _bare_numbers(rows: Sequence[Row]) -> Array | None:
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
