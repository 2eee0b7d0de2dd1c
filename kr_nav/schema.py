"""Settings as frozen dataclasses: one definition gives the default, the check and the reference text."""

from __future__ import annotations

import dataclasses
import difflib
import math
import re
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from kr_nav.errors import InputError

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Rule:
    """What a setting means and which values it takes. Bounds are inclusive, and hold for each list item."""

    meaning: str = ""
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()


class Section(dict[str, Any]):
    """A mapping read from a file, which remembers the line of each key."""

    lines: dict[str, int]


def setting(default: Any = dataclasses.MISSING, meaning: str = "", unit: str = "", **limits: Any) -> Any:
    """Declare a dataclass field with its `Rule`. Without a default it is required."""
    return dataclasses.field(default=default, metadata={"rule": Rule(meaning, unit, **limits)})


def rule_of(field: dataclasses.Field[Any]) -> Rule:
    return field.metadata.get("rule", Rule())


def suggestion(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name."""
    known = sorted(known)
    close = difflib.get_close_matches(name.lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"use one of {', '.join(known)}"


def build(cls: type[T], given: Any, source: str, path: str = "", base: T | None = None) -> T:
    """Make `cls` from a mapping, over `base` or its defaults, or raise an InputError that names `source`.

    Fields may be bool, int, float, str, another such dataclass, `tuple[X, ...]` or `X | None`.
    An InputError from the class's own `__post_init__` gains the place.
    """
    if given is None:
        given = {}
    if not isinstance(given, Mapping):
        raise InputError(f"{source}: {path or 'the file'} must hold 'name: value' pairs, not {_show(given)}")
    fields = {field.name: field for field in dataclasses.fields(cls)}  # type: ignore[arg-type]
    kinds = typing.get_type_hints(cls)
    lines = getattr(given, "lines", {})
    prefix = f"{path}." if path else ""
    values = {}
    for name, value in given.items():
        place = _at_line(source, lines[name]) if name in lines else source
        if name not in fields:
            raise InputError(f"{place}: unknown name '{prefix}{name}'; {suggestion(str(name), fields)}")
        inner = getattr(base, name) if base is not None else fields[name].default
        values[name] = _convert(kinds[name], value, rule_of(fields[name]), place, prefix + name, inner)
    for name, field in fields.items():
        if base is None and name not in values and field.default is dataclasses.MISSING:
            raise InputError(f"{source}: '{prefix}{name}' is missing; add it")
    try:
        return cls(**values) if base is None else dataclasses.replace(base, **values)  # type: ignore[type-var]
    except InputError as error:
        raise InputError(f"{source}: {path + ': ' if path else ''}{error}") from None


def _convert(kind: Any, value: Any, rule: Rule, place: str, path: str, base: Any = None) -> Any:
    def refuse(wanted: str) -> InputError:
        return InputError(f"{place}: {path} is {_show(value)}; give {wanted}")

    if isinstance(kind, types.UnionType):
        return None if value is None else _convert(typing.get_args(kind)[0], value, rule, place, path, base)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if path.endswith("]") and (lines := getattr(value, "lines", None)):
            place = _at_line(place, min(lines.values()))
        return build(kind, value, place, path, base if isinstance(base, kind) else None)
    if typing.get_origin(kind) is tuple:
        if not isinstance(value, list | tuple) or (rule.lengths and len(value) not in rule.lengths):
            count = " or ".join(str(n) for n in rule.lengths if n)
            raise refuse(f"a list of {count} numbers, in brackets" if count else "a list")
        item = typing.get_args(kind)[0]
        return tuple(_convert(item, v, rule, place, f"{path}[{i}]") for i, v in enumerate(value))
    if kind is str:
        choices = {choice.lower(): choice for choice in rule.choices}
        if not isinstance(value, str) or (choices and value.strip().lower() not in choices):
            raise refuse(f"one of {', '.join(rule.choices)}" if rule.choices else "text")
        return choices[value.strip().lower()] if choices else value
    value = unquoted(value)
    if kind is bool:
        if not isinstance(value, bool):
            raise refuse("true or false")
        return value
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
    if not is_number or not rule.low <= value <= rule.high or (kind is int and value != int(value)):
        point = "" if kind is int else " a decimal point and"
        comma = f", with{point} no unit" if isinstance(value, str) else ""
        raise refuse(f"a {'whole' if kind is int else 'finite'} number {span(rule)}".strip() + comma)
    return kind(value)


def unquoted(value: Any) -> Any:
    """The number, or the true or false, that a text spells. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip().lower()
    if re.fullmatch(r"[-+]?\d{1,18}", text):
        return int(text)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text):
        return float(text)
    return {"true": True, "false": False}.get(text, value)


def span(rule: Rule) -> str:
    """The range of a number, in words."""
    unit = f" {rule.unit}" if rule.unit else ""
    if math.isfinite(rule.low) and math.isfinite(rule.high):
        return f"from {rule.low:.10g} to {rule.high:.10g}{unit}"
    if math.isfinite(rule.low):
        return f"of at least {rule.low:g}{unit}"
    return f"in {rule.unit}" if rule.unit else ""


def _at_line(place: str, line: int) -> str:
    return f"{place.split(', line ')[0]}, line {line}"


def _show(value: Any) -> str:
    text = "empty" if value is None else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
