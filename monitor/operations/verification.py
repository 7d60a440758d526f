"""The answer of `verify`."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from monitor.compare.acceptance.assess import Assessment
from monitor.compare.acceptance.findings import Cause, Check, Verdict
from monitor.compare.acceptance.path_checks import as_built_margin_db
from monitor.compare.acceptance.side import Side
from monitor.inventory.modes import ModeTable
from monitor.inventory.outage import availability_at_margin_pct
from monitor.inventory.remedies import remedies_for
from monitor.inventory.results import Remedy
from monitor.inventory.revisions import Link, Revision
from monitor.inventory.wording import way
from monitor.model.ends import Direction
from monitor.model.times import SECOND_MS, format_time, now_ms
from monitor.operations.views import rounded, time_or_none


class AsBuilt(BaseModel):
    """One direction, in the unfaded part of the window."""

    samples: int
    unfaded_s: float
    rsl_dbm: float | None
    tsl_dbm: float | None
    loss_db: float | None
    margin_db: float | None
    availability_pct: float | None  # predicted at that margin
    design_rsl_dbm: float | None
    design_margin_db: float | None
    design_availability_pct: float | None
    required_margin_db: float | None
    remedies: list[Remedy]  # changes of design, where the margin is short
    unknown: dict[str, str]


class Accepted(BaseModel):
    accepted_at: str
    verdict: Verdict
    result: dict[str, Any]  # the verification, as it was stored


class Verification(BaseModel):
    id: str
    name: str | None
    region: str | None
    verdict: Verdict
    provisional: bool
    summary: str
    from_time: str | None
    to_time: str | None
    tolerance_db: float
    checks: list[Check]
    causes: list[Cause]
    directions: dict[Direction, AsBuilt]
    notes: list[str]
    accepted: Accepted | None = None  # the newest acceptance
    not_accepted: str | None = None  # why a request to accept was refused


def verification_of(
    link: Link,
    revision: Revision,
    found: Assessment,
    *,
    period_ms: tuple[int | None, int | None],
    tolerance_db: float,
    notes: list[str],
    mode_tables: Mapping[str, ModeTable],
) -> Verification:
    today = link.revision_at(now_ms()).design
    short = {
        check.direction for check in found.checks if check.name == "margin" and check.is_finding
    }
    return Verification(
        id=link.id,
        name=today.name,
        region=today.region,
        verdict=found.verdict,
        provisional=found.is_provisional,
        summary=found.summary,
        from_time=time_or_none(period_ms[0]),
        to_time=time_or_none(period_ms[1]),
        tolerance_db=tolerance_db,
        checks=found.checks,
        causes=found.causes,
        directions={
            side.direction: _as_built(side, revision, mode_tables, is_short=side.direction in short)
            for side in found.sides
        },
        notes=notes + [note for side in found.sides if (note := _step_note(side))],
    )


def _step_note(side: Side) -> str | None:
    if side.unfaded is None or side.unfaded.since_ms is None:
        return None
    return (
        f"From {way(side.direction)}, the level rose at about "
        f"{format_time(side.unfaded.since_ms)} and stayed, so only the time since then counts."
    )


def _as_built(
    side: Side, revision: Revision, mode_tables: Mapping[str, ModeTable], *, is_short: bool
) -> AsBuilt:
    plan, unfaded, margin_db = side.plan, side.unfaded, as_built_margin_db(side)
    design, prediction, direction = revision.design, revision.prediction, side.direction
    figures = {
        "rsl_dbm": None if unfaded is None else rounded(unfaded.rsl_dbm),
        "tsl_dbm": None if unfaded is None else rounded(unfaded.tsl_dbm),
        "loss_db": rounded(side.loss_db),
        "margin_db": rounded(margin_db),
        "availability_pct": (
            None
            if margin_db is None
            else availability_at_margin_pct(prediction, direction, margin_db)
        ),
        "design_rsl_dbm": rounded(plan.design_rsl_dbm),
        "design_margin_db": rounded(plan.design_margin_db),
        "design_availability_pct": plan.availability_pct,
        "required_margin_db": rounded(plan.required_margin_db),
    }
    return AsBuilt(
        samples=0 if side.track is None else len(side.track.levels),
        unfaded_s=0 if unfaded is None else round(unfaded.duration_ms / SECOND_MS),
        remedies=(
            remedies_for(
                design, prediction, direction, margin_db=margin_db, mode_tables=mode_tables
            )
            if is_short
            else []
        ),
        unknown={name: _why(side, name) for name, value in figures.items() if value is None},
        **figures,
    )


def _why(side: Side, name: str) -> str:
    lacking = side.plan.unknown
    if name.startswith(("design_", "required_")):
        return (
            lacking.get(name) or lacking.get("availability_pct") or "The design does not give it."
        )
    if side.unfaded is None:
        return side.why_no_level
    if name in ("tsl_dbm", "loss_db"):
        return f"End {side.direction.sender} gave no TSL."
    return lacking.get("threshold_dbm") or _why(side, "required_margin_db")
