"""Declare `Parameters` to ROS, and hold later changes to the same rules."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Sequence
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import BUILT_IN
from kr_nav.parameters import LIVE, Parameters
from kr_nav.schema import build, rule_of, span, suggestion

FIELDS = {field.name: field for field in dataclasses.fields(Parameters)}


def distribution_defaults() -> Parameters:
    """Humble's bases take Twist, and later ones TwistStamped."""
    return Parameters(enable_stamped_cmd_vel=os.environ.get("ROS_DISTRO") != "humble")


def declare(node: Node) -> tuple[Parameters, list[str]]:
    """The node's parameters, and a complaint for each name that is not one of them."""
    given, complaints = {}, []
    # The public way to see a misspelt name, declaring all overrides automatically, raises on an empty list.
    for name, parameter in node._parameter_overrides.items():
        if name.split(".")[0] in BUILT_IN:
            continue
        if name not in FIELDS:
            complaints.append(f"parameter '{name}' is unknown and has no effect; {suggestion(name, FIELDS)}")
        elif parameter.value not in (None, "null"):  # as `ros2 param dump` writes an unset list
            given[name] = _plain(parameter)
    parameters = build(Parameters, given, "parameters", base=distribution_defaults())
    for name, field in FIELDS.items():
        value = getattr(parameters, name)
        value = (list(value) or None) if isinstance(value, tuple) else value
        node.declare_parameter(name, value, _descriptor(field), ignore_override=True)
    return parameters, complaints


def follow_changes(
    node: Node, current: Callable[[], Parameters], apply: Callable[[Parameters], None]
) -> None:
    def check(changes: Sequence[Parameter]) -> SetParametersResult:
        ours = {change.name: _plain(change) for change in changes if change.name in FIELDS}
        try:
            apply(build(Parameters, ours, "parameters", base=current()))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(check)


def _plain(parameter: Parameter) -> Any:
    value = parameter.value
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else value


def _descriptor(field: dataclasses.Field[Any]) -> ParameterDescriptor:
    rule = rule_of(field)
    # Dynamic typing lets a user write 1 for 1.0.
    descriptor = ParameterDescriptor(
        description=rule.meaning + (f" ({rule.unit})" if rule.unit else ""),
        additional_constraints=", ".join(rule.choices) or span(rule),
        read_only=field.name not in LIVE,
        dynamic_typing=True,
    )
    if type(field.default) is float:
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(rule.low), to_value=float(rule.high))
        ]
    elif type(field.default) is int:
        descriptor.integer_range = [IntegerRange(from_value=int(rule.low), to_value=int(rule.high), step=1)]
    return descriptor
