"""Read YAML so that every later complaint can name its line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from kr_nav.errors import InputError
from kr_nav.files.text import read_text
from kr_nav.schema import Section


class _Loader(yaml.SafeLoader):
    """Keeps the lines of keys, refuses a repeated key, and reads 1e-3 as a number and 010 as ten."""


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
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{source}, line {mark.line + 1}" if mark else source
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(f"{place}: {problem}; write 'name: value' lines, indented with spaces") from None


def read_yaml(path: Path) -> Any:
    return parse_yaml(read_text(path), str(path))


def read_versioned(path: Path, newest: int) -> Any:
    """A file with a `format`, which is looked at first, since a later one may have names unknown here."""
    given = read_yaml(path)
    version = given.get("format") if isinstance(given, dict) else None
    if isinstance(version, int | float) and version > newest:
        raise InputError(
            f"{path}: format is {version}, and this kr_nav reads format {newest}; upgrade kr_nav"
        )
    return given
