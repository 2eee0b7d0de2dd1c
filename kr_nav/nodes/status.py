"""A decision as kr_nav/status and /diagnostics."""

from __future__ import annotations

from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from kr_nav.control.decision import Decision, State

_LEVELS = {
    State.WAITING: DiagnosticStatus.WARN,
    State.NO_GRADIENT: DiagnosticStatus.WARN,
    State.BLOCKED: DiagnosticStatus.ERROR,
}


def to_status(decision: Decision, warnings: Sequence[str], node_name: str) -> DiagnosticStatus:
    roll, pitch = decision.imu_error
    figures = {name: getattr(decision, name) for name in ("k", "f0", "slope", "clearance", "height")}
    figures |= {"imu_roll_error": roll, "imu_pitch_error": pitch, **decision.figures}
    values = {"reason": decision.reason, **{name: _text(figure) for name, figure in figures.items()}}
    values["warnings"] = " | ".join(warnings)
    return DiagnosticStatus(
        level=_LEVELS.get(decision.state, DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK),
        # Monitors split a name at its slashes, and group by what comes before the colon.
        name=f"kr_nav: {node_name.strip('/').replace('/', ' ')}",
        hardware_id=node_name,
        message=decision.state.value,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )


def _text(figure: float | str) -> str:
    return figure if isinstance(figure, str) else f"{figure:.6g}"


def from_status(status: DiagnosticStatus) -> tuple[State, str]:
    return State(status.message), values_of(status).get("reason", "")


def values_of(status: DiagnosticStatus) -> dict[str, str]:
    return {pair.key: pair.value for pair in status.values}
