"""The reference tables of the docs, made from the dataclasses that define the settings.

To print one: `PYTHONPATH=test python -m reference kr_nav.parameters Parameters`.
"""

import dataclasses
import importlib
import math
import sys
import typing

from kr_nav.schema import rule_of

VAST = 1e6  # a bound so far below zero only catches mistakes, and its error message gives it


def table(cls, prefix=""):
    """One Markdown row a setting. A field that holds other settings is left to a table of its own."""
    kinds = typing.get_type_hints(cls)
    rows = ["| Name | Default | Values | Meaning |", "|---|---|---|---|"]
    for field in dataclasses.fields(cls):
        kind, rule = kinds[field.name], rule_of(field)
        if not any(dataclasses.is_dataclass(part) for part in (kind, *typing.get_args(kind))):
            cells = f"`{prefix}{field.name}`", _default(field.default), _values(kind, rule), rule.meaning
            rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


def _default(value):
    if value is dataclasses.MISSING:
        return "required"
    if value is None or value in ((), ""):
        return "unset"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_default, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"`{value}`" if isinstance(value, str) else _number(value)


def _values(kind, rule):
    if rule.choices:
        return ", ".join(f"`{choice}`" for choice in rule.choices)
    if kind is bool:
        return "true, false"
    if str in (kind, *typing.get_args(kind)):
        return "text"
    if rule.low <= -VAST:
        return rule.unit
    if math.isfinite(rule.high):
        return f"{_number(rule.low)} to {_number(rule.high)} {rule.unit}".strip()
    if math.isfinite(rule.low):
        return f"{_number(rule.low)} {rule.unit}".strip() + " or more"
    return rule.unit


def _number(value):
    return str(int(value)) if value == int(value) else f"{value:.4g}"


if __name__ == "__main__":
    print(table(getattr(importlib.import_module(sys.argv[1]), sys.argv[2]), *sys.argv[3:]), end="")
