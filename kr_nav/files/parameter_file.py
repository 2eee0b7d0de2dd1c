"""Read a ROS 2 parameter file without ROS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import yaml

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.boundary import placed
from kr_nav.files.yaml_file import parse_yaml, read_yaml
from kr_nav.parameters import Parameters
from kr_nav.schema import Section, build, unquoted

NODES = ("lidar_node", "awareness_node", "controller_node")
#: Parameters that ROS itself gives every node.
BUILT_IN = ("use_sim_time", "start_type_description_service", "qos_overrides")


def read_parameters(
    path: Path | None,
    overrides: Sequence[str] = (),
    base: Parameters | None = None,
    namespace: str | None = None,
) -> Parameters:
    """`base` or the defaults, then the file, then each `name=value` of `overrides`."""
    parameters = base or Parameters()
    if path is not None:
        sections = _applying(path, namespace)
        if not sections:
            raise InputError(
                f"{path}: no parameters for kr_nav{' in this namespace' if namespace else ''};"
                " put them under '/**:' and 'ros__parameters:'"
            )
        for section in sections:
            parameters = build(Parameters, _ours(section), str(path), base=parameters)
        parameters = placed(parameters, path)
    for override in overrides:
        name, equals, value = override.partition("=")
        if not equals:
            raise InputError(f"--set {override}: there is no value; write name=value")
        given = {name.rstrip(":").strip(): parse_yaml(value, f"--set {name}")}
        parameters = build(Parameters, given, "--set", base=parameters)
    return parameters


def recorded_parameters(text: str, source: str) -> tuple[Parameters, list[str]]:
    """The parameters that a bag carries, and why any are left out: another version may have recorded it."""
    parameters, refused = Parameters(), []
    try:
        sections = [
            _ours(part) for _, part in _sections(parse_yaml(text, source)) if isinstance(part, Section)
        ]
    except InputError as error:
        return parameters, [str(error)]
    for name, value in (item for section in sections for item in section.items()):
        try:
            parameters = build(Parameters, {name: value}, source, base=parameters)
        except InputError as error:
            refused.append(str(error))
    return parameters, refused


def _sections(tree: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each `ros__parameters` under a wildcard or one of the nodes, with the full name that it is under."""
    for key, value in tree.items() if isinstance(tree, Mapping) else ():
        if key != "ros__parameters":
            yield from _sections(value, f"{name}/{str(key).strip('/')}")
        elif name.endswith(("*", *NODES)):
            yield name, value


def _applying(path: Path, namespace: str | None) -> list[Any]:
    """The file's sections for the nodes in a namespace. Without one, it must describe a single robot."""
    sections = sorted(_sections(read_yaml(shipped.find(path, "robot"))), key=lambda item: _rank(item[0]))
    if namespace is None:
        spaces = (name.rpartition("/")[0] for name, _ in sections)
        robots = {space for space in spaces if space and "*" not in space}
        if len(robots) > 1:
            raise InputError(
                f"{path}: it describes {' and '.join(sorted(robots))}; give a file for one robot"
            )
        return [section for _, section in sections]
    names = [f"/{namespace.strip('/')}/{node}".replace("//", "/") for node in NODES]
    patterns = [
        re.escape(name).replace(r"/\*\*", "(/[^/]+)*").replace(r"\*", "[^/]+") for name, _ in sections
    ]
    return [
        section
        for pattern, (_, section) in zip(patterns, sections)
        if any(re.fullmatch(pattern, n) for n in names)
    ]


def _rank(name: str) -> int:
    """All three nodes get one set. A node's own section beats a wildcard, and the controller's beats all."""
    return next((rank for rank, node in enumerate(NODES) if name.endswith(node)), -1)


def uses_sim_time(path: Path | None, namespace: str) -> bool:
    sections = _applying(path, namespace) if path else []
    return any(
        isinstance(section, Mapping) and unquoted(section.get("use_sim_time")) is True for section in sections
    )


def _ours(section: Any) -> Any:
    if not isinstance(section, Section):
        return section
    # `ros2 param dump` writes null for a list that is not set.
    unset = [
        field.name for field in fields(Parameters) if field.default == () and section.get(field.name) is None
    ]
    kept = [name for name in section if name not in unset and str(name).split(".")[0] not in BUILT_IN]
    ours = Section({name: section[name] for name in kept})
    ours.lines = section.lines
    return ours


def parameter_text(parameters: Parameters, **extra: Any) -> str:
    """A parameter file for all three nodes. It leaves out empty lists, which ROS cannot read."""
    values = {
        name: list(value) if isinstance(value, tuple) else value for name, value in asdict(parameters).items()
    }
    values = {name: value for name, value in values.items() if value != []} | extra
    return yaml.safe_dump({"/**": {"ros__parameters": values}}, default_flow_style=None, sort_keys=False)
