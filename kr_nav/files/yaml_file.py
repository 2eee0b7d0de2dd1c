"""Read YAML so that every later complaint can name its line."""

from __future__ import annotations

import re
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from kr_nav.errors import InputError
from kr_nav.files.text import read_text
from kr_nav.schema import Section, unquoted

DEEPEST = 50  # levels of nesting
MOST_REPEATED = 100_000  # values that aliases may add


class _TooMuch(yaml.MarkedYAMLError):
    """Its problem holds its own cure."""


class _Loader(yaml.SafeLoader):
    """Keeps the lines of keys, refuses a repeated key, and reads 1e-3 as a number and 010 as ten."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = self._repeated = 0
        self._extents: dict[yaml.Node, tuple[int, int]] = {}  # values and levels, with aliases written out

    def compose_node(self, parent: Any, index: Any) -> Any:
        """A few aliases of aliases stand for billions of values, which whatever read them would walk."""
        event = self.peek_event()
        self._depth += 1
        self._check(self._depth, event)
        node: Any = super().compose_node(parent, index)
        self._depth -= 1
        if isinstance(event, yaml.AliasEvent):
            size, levels = self._extents.get(node, (0, DEEPEST))  # absent if it holds itself
            self._repeated += size
            self._check(self._depth + levels, event)
        elif isinstance(node, yaml.ScalarNode):
            self._extents[node] = 1 + len(node.value) // 100, 1
        else:
            parts = chain.from_iterable(node.value) if isinstance(node, yaml.MappingNode) else node.value
            sizes, depths = zip((0, 0), *(self._extents[part] for part in parts))
            self._extents[node] = 1 + sum(sizes), 1 + max(depths)
        return node

    def _check(self, depth: int, event: Any) -> None:
        if depth > DEEPEST:
            problem = f"it is nested more than {DEEPEST} levels deep; check its brackets and aliases"
        elif self._repeated > MOST_REPEATED:
            problem = f"its aliases repeat more than {MOST_REPEATED:,} values; use fewer"
        else:
            return
        raise _TooMuch(problem=problem, problem_mark=event.start_mark)


def _section(loader: _Loader, node: yaml.MappingNode) -> Section:
    seen = set()
    for key, _ in node.value:
        if not isinstance(key, yaml.ScalarNode) or key.value in seen:
            problem = f"'{key.value}' is given twice" if isinstance(key, yaml.ScalarNode) else "a bad name"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        seen.add(key.value)
    section = Section(loader.construct_mapping(node, deep=True))  # type: ignore[arg-type]
    section.lines = {key.value: key.start_mark.line + 1 for key, _ in node.value}
    return section


def _integer(loader: _Loader, node: yaml.ScalarNode) -> int | str:
    return int(node.value) if re.fullmatch(r"[-+]?\d+", node.value) else str(node.value)


_Loader.add_constructor("tag:yaml.org,2002:map", _section)
_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)


def parse_yaml(text: str, source: str) -> Any:
    """Plain data, with each mapping a `Section`."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{source}, line {mark.line + 1}" if mark else source
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        cure = "" if isinstance(error, _TooMuch) else "; write 'name: value' lines, indented with spaces"
        raise InputError(f"{place}: {problem}{cure}") from None


def read_yaml(path: Path) -> Any:
    return parse_yaml(read_text(path), str(path))


def read_versioned(path: Path, newest: int) -> Any:
    """A file with a `format`, which is looked at first, since a later one may have names unknown here."""
    given = read_yaml(path)
    version = unquoted(given.get("format")) if isinstance(given, dict) else None
    if isinstance(version, int | float) and version > newest:
        raise InputError(
            f"{path}: format is {version}, and this kr_nav reads format {newest}; upgrade kr_nav"
        )
    return given
