"""What a verification finds. Accepted results are stored, so a new field needs a default."""

from dataclasses import dataclass
from enum import StrEnum

from monitor.model.ends import Direction


class Status(StrEnum):
    PASS = "pass"
    MARGINAL = "marginal"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"  # there are readings, but weather or their number forbids a word
    SKIPPED = "skipped"  # the radio or the design does not give what the check needs


class Verdict(StrEnum):
    PASS = "pass"
    MARGINAL = "marginal"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True, slots=True)
class Cause:
    """A candidate. Several causes share a signature, so none is a diagnosis."""

    kind: str
    title: str
    direction: Direction | None  # None: both
    evidence: str
    remedy: str


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    direction: Direction | None  # None: it compares the two
    status: Status
    detail: str
    measured: float | str | None = None
    expected: float | str | None = None
    unit: str | None = None

    @property
    def is_finding(self) -> bool:
        return self.status in (Status.MARGINAL, Status.FAIL)


def grade(excess: float, pass_to: float, marginal_to: float) -> Status:
    excess = round(excess, 2)  # what is shown as on the limit is on the limit
    if excess <= pass_to:
        return Status.PASS
    return Status.MARGINAL if excess <= marginal_to else Status.FAIL


def compared(over_db: float) -> str:
    """The middle of a sentence, such as "is 2.5 dB under"."""
    if not round(over_db, 1):
        return "matches"
    return f"is {abs(over_db):.1f} dB {'over' if over_db > 0 else 'under'}"
