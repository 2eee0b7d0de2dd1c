"""Count what a reader leaves out of a file, so that nothing goes missing in silence."""

from __future__ import annotations

from collections import Counter


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._firsts: dict[tuple[str, str], int | None] = {}
        self._remarks: dict[str, None] = {}

    def add(self, why: str, line: int | None = None, count: int = 1, thing: str = "row") -> None:
        """`why` follows the name of the thing, as "with no position" does."""
        if count:
            self._counts[thing, why] += count
            self._firsts.setdefault((thing, why), line)

    def remark(self, note: str) -> None:
        """On something doubtful that was kept."""
        self._remarks[note] = None

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        for (thing, why), count in self._counts.items():
            note = f"1 {thing} {why} is left out" if count == 1 else f"{count:,} {thing}s {why} are left out"
            if line := self._firsts[thing, why]:
                note += f", in line {line}" if count == 1 else f", first in line {line}"
            notes.append(note)
        return (*notes, *self._remarks)
