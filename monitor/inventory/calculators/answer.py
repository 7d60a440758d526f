"""A calculator's answer, with its working."""

import math
from collections.abc import Sequence
from typing import SupportsFloat

from pydantic import BaseModel, ConfigDict


class Step(BaseModel):
    name: str
    label: str
    value: float
    unit: str
    how: str


class Answer(BaseModel):
    """Each step's value is also a field of its own, under the step's name."""

    model_config = ConfigDict(extra="allow")

    summary: str
    method: str
    working: list[Step]
    warnings: list[str]
    assumptions: list[str]


class Working:
    def __init__(self) -> None:
        self._steps: list[Step] = []

    def add(
        self, name: str, label: str, value: SupportsFloat | None, unit: str, how: str = ""
    ) -> None:
        """A value that is not known adds no step."""
        if value is not None and math.isfinite(value):
            self._steps.append(Step(name=name, label=label, value=float(value), unit=unit, how=how))

    def answer(
        self,
        summary: str,
        method: str,
        warnings: Sequence[str] = (),
        assumptions: Sequence[str] = (),
        **facts: str | bool | None,
    ) -> Answer:
        """A step wins over a fact of its name, so a fact can be the null for a missing step."""
        return Answer.model_validate(
            {
                **facts,
                **{step.name: step.value for step in self._steps},
                "summary": summary,
                "method": method,
                "working": self._steps,
                "warnings": warnings,
                "assumptions": assumptions,
            }
        )


def source(stated: float | None, map_name: str) -> str:
    return f"{map_name} map" if stated is None else ""
