"""The rows under a header: which are data, and the lengths that their cells hold.

A row is left out if its x or y is blank. One with "Total", "Sum", "Mean" or "Average" in a cell is left out
only if it has no position, or its position is the sum or mean of those above.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import NAMES, columns, parse, unit_of
from kr_nav.files.omissions import Omissions
from kr_nav.files.table import BLANK, Row, is_comment, is_number, note_if_data, numbers

SUMMARIES = "total", "sum", "mean", "average"
_SUMMARY = re.compile(rf"(grand |sub-?)?({'|'.join(SUMMARIES)})s?:?", re.IGNORECASE)
_MEASURE = re.compile(r'(.*\d\.?)\s*([a-z]+|°|")\.?', re.IGNORECASE)
ROUNDING = 0.51  # units of its last digit by which a total or a mean may be off


@dataclass(frozen=True)
class Header:
    """The first two meanings are a position."""

    path: Path
    cells: list[str]  # as they stand in the file
    titles: list[str]  # of the chosen columns, with any unit from the row beneath
    chosen: list[int]

    @classmethod
    def of(cls, path: Path, rows: Sequence[Row], meanings: Sequence[str]) -> tuple[Header, Sequence[Row]]:
        """`rows` begin with the header. Also gives those that follow it."""
        (line, cells), body = rows[0], rows[1:]
        titles, chosen = cells, []
        if body and _is_row_of_units(body[0][1]):
            units, body = [cell if parse(cell)[1] else "" for cell in body[0][1]], body[1:]
            titles = [f"{title} {unit}".strip() for title, unit in zip_longest(cells, units, fillvalue="")]
        for meaning in meanings:
            if len(found := columns(titles, meaning)) != 1:
                known = ", ".join(name for group in NAMES[meaning] for name in group)
                cure = "keep one of them" if found else f"name it one of {known}"
                raise InputError(f"{path}, line {line}: {len(found)} columns could be the {meaning}; {cure}")
            chosen += found
        return cls(path, cells, [titles[index] for index in chosen], chosen), body

    def records(self, rows: Sequence[Row], omissions: Omissions) -> list[Row]:
        """The chosen cells of the rows that are data."""
        kept: list[Row] = []
        group = 0  # the first of those since the last summary
        for line, cells in rows:
            picked = [cells[index] if index < len(cells) else "" for index in self.chosen]
            is_placed = all(is_number(_split(cell)[0]) for cell in picked[:2])
            if cells == self.cells:
                continue
            is_tagged = (
                is_placed and len(cells) == len(self.cells) and 0 not in self.chosen and " " not in cells[0]
            )
            if is_comment(cells[0]) and not is_tagged:
                note_if_data((line, cells), omissions)
            elif any(map(_SUMMARY.fullmatch, cells)) and (not is_placed or _sums(cells, picked, kept, group)):
                omissions.add("of totals or means", line)
                group = len(kept)
            elif any(cells[len(self.cells) :]):
                raise InputError(
                    f"{self.path}, line {line}: more cells than the header; with decimal commas, use ';'"
                )
            elif any(map(BLANK.fullmatch, picked[:2])):
                omissions.add("with no position", line)
            else:
                kept.append((line, picked))
                if is_comment(cells[0]):
                    omissions.remark(
                        "rows whose tag begins with # are kept; a space after it would make a comment"
                    )
        return kept

    def lengths(self, records: Sequence[Row]) -> tuple[Array, Array]:
        """The first three cells of each as numbers, of which the third may be NaN; and the metres in the unit
        of each, or NaN where nothing gives one."""
        parts = [[_split(cell) for cell in cells[:3]] for _, cells in records]
        bare = [(line, [number for number, _ in row]) for (line, _), row in zip(records, parts)]
        values = numbers(self.path, bare, self.titles[:3], may_be_blank=self.titles[2:3]).reshape(-1, 3)
        units = np.array([[unit for _, unit in row] for row in parts], float).reshape(-1, 3)
        for column, title in zip(units.T, self.titles):
            given, is_bare = np.unique(column[~np.isnan(column)]), np.isnan(column)
            column[is_bare] = parse(title)[1] or (given[0] if len(given) == 1 else np.nan)
        is_unclear = np.isnan(units) & ~np.isnan(values) & ~np.isnan(units).all(axis=0)
        for row, index in np.argwhere(is_unclear):
            raise InputError(
                f"{self.path}, line {records[row][0]}: {self.titles[index]} has no unit, and other rows have"
                " several; add its own"
            )
        return values, units


def _is_row_of_units(cells: list[str]) -> bool:
    has_digit = any(character.isdigit() for cell in cells for character in cell)
    return not has_digit and not is_comment(cells[0]) and any(parse(cell)[1] or cell == "-" for cell in cells)


def _split(cell: str) -> tuple[str, float | None]:
    """A cell's number, and the metres in any unit after it."""
    if cell[-1:].isdigit() or not (match := _MEASURE.fullmatch(cell)):
        return cell, None
    unit = unit_of(match[2])
    return (match[1], unit) if unit or match[2] == "°" else (cell, None)


def _sums(cells: list[str], picked: list[str], above: Sequence[Row], group: int) -> bool:
    """Is a row with a position a summary? "Average" may as well be a tree's condition."""
    if re.fullmatch(r"(grand |sub-?)?totals?:?", next(filter(None, cells)), re.IGNORECASE):
        return True
    try:
        table = np.array([[_split(cell)[0].replace(",", ".") for cell in row[:2]] for _, row in above], float)
        texts = [_split(cell)[0].replace(",", ".") for cell in picked[:2]]
        own = np.array(texts, float)
    except ValueError:
        return False
    slack = ROUNDING * 0.1 ** np.array([min(len(text.partition(".")[2]), 6) for text in texts])
    parts = [part for part in (table, table[group:]) if len(part) > 1]
    return any(
        (np.abs(way(part, axis=0) - own) <= slack).all() for part in parts for way in (np.sum, np.mean)
    )
