"""The parameter file that the doctor prints."""

from __future__ import annotations

from dataclasses import fields

import yaml

from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import Report
from kr_nav.schema import rule_of

_UNHEARD = ("robot_radius", "max_linear_speed", "max_angular_speed")  # no topic tells these


def robot_file(report: Report, capture: Capture) -> str:
    """What differs from the defaults, and what every user must check."""
    parameters = report.parameters
    lines = ["# By kr-nav doctor. It cannot hear the robot's size or speeds: check the first three.", "/**:"]
    lines.append("  ros__parameters:")
    # Its default differs between distributions, so it is written out once a subscriber has settled it.
    always = (*_UNHEARD, "enable_stamped_cmd_vel") if capture.command.types else _UNHEARD
    for field in fields(parameters):
        value, rule = getattr(parameters, field.name), rule_of(field)
        if field.name in always or value != field.default:
            text = yaml.safe_dump([value], default_flow_style=True, width=10**6).strip()[1:-1]
            lines.append(f"    {field.name}: {text}" + (f"  # {rule.unit}" if rule.unit else ""))
    if capture.is_simulated:
        lines.append("    use_sim_time: true  # something publishes /clock")
    if report.measures:
        lines.append("# Measured too. The nodes find these for themselves, so no parameter holds them.")
        lines += [f"#   {subject}: {text.partition(';')[0]}" for _, subject, text in report.measures]
    return "\n".join(lines) + "\n"
