"""The doctor's findings."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from kr_nav.parameters import Parameters

OK, WARN, FAIL = "ok", "warn", "FAIL"


class Finding(NamedTuple):
    level: str
    subject: str
    text: str


Learnt = tuple[list[Finding], Parameters]  # with the parameters that they lead to


@dataclass
class Report:
    parameters: Parameters  # those given, with what was learnt
    findings: list[Finding] = field(default_factory=list)
    measures: list[Finding] = field(default_factory=list)  # those of them that no parameter holds

    @property
    def faults(self) -> int:
        return sum(finding.level == FAIL for finding in self.findings)

    def __str__(self) -> str:
        lines = [f"{level:<5} {subject:<8} {text}" for level, subject, text in self.findings]
        verdict = (
            "Mend what is marked FAIL before driving." if self.faults else "The inputs are fit to drive on."
        )
        return "\n".join([*lines, verdict])
