"""The fleet at a glance: counted, searched, and sorted with the worst links first."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, Field

from monitor.inventory.design import LinkDesign
from monitor.model.alerts import Kind, Severity
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.status import DirectionStatus, LinkStatus, statuses_of

Order = Literal["worst", "spare", "erosion", "id"]


class Condition(StrEnum):
    """Worst first. A link has the first that fits."""

    CRITICAL = "critical"
    WARNING = "warning"
    STALE = "stale"
    INFO = "info"
    NO_DATA = "no_data"
    NO_ALERT = "no_alert"


_RANKS = {condition: rank for rank, condition in enumerate(Condition)}


class Margins(BaseModel):
    """A part of the direction's status."""

    time: str | None
    stale: bool
    no_signal: bool
    rsl_dbm: float | None
    modulation: str | None
    margin_db: float | None
    margin_is_lower_bound: bool
    clear_sky_margin_db: float | None
    required_margin_db: float | None
    erosion_db: float | None
    unknown: dict[str, str]


class OverviewRow(BaseModel):
    id: str
    name: str | None
    region: str | None
    condition: Condition
    directions: dict[Direction, Margins]
    alerts: dict[Kind, Severity] = Field(description="The kinds that are open, worst first.")


MapLine = tuple[str, Condition, float, float, float, float]


class Overview(BaseModel):
    time: str
    links: int = Field(description="In the whole fleet.")
    regions: list[str] = Field(description="Of the whole fleet.")
    counts: dict[Condition, int] = Field(description="Of the links that pass the other filters.")
    matched: int
    items: list[OverviewRow]
    next: str | None
    map: list[MapLine] | None = Field(
        description="Each matched link with coordinates: id, condition, a_lat, a_lon, b_lat, b_lon."
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Filter:
    search: str = ""
    region: str | None = None
    condition: Condition | None = None
    kind: Kind | None = None


def overview(
    fleet: Fleet,
    wanted: Filter,
    *,
    order: Order = "worst",
    cursor: str | None = None,
    limit: int,
    with_map: bool = False,
) -> Overview:
    """The order changes with the weather, so the cursor is a position in it."""
    start, today_ms, by_id = _position(cursor), now_ms(), fleet.inventory().by_id
    designs = {id_: link.revision_at(today_ms).design for id_, link in by_id.items()}
    words = wanted.search.casefold().split()
    links = [
        by_id[id_]
        for id_, design in designs.items()
        if wanted.region in (None, design.region) and _is_found(design, words)
    ]
    judged = [
        (condition_of(status), status)
        for status in statuses_of(fleet, links)
        if wanted.kind is None or any(alert.kind is wanted.kind for alert in status.alerts)
    ]
    counts = Counter(condition for condition, _ in judged)
    matched = [each for each in judged if wanted.condition in (None, each[0])]
    lines = (_map_line(designs[status.id], condition) for condition, status in matched)
    ordered = sorted(matched, key=lambda each: _place(order, *each))
    return Overview(
        time=format_time(today_ms),
        links=len(by_id),
        regions=sorted({design.region for design in designs.values() if design.region}),
        counts={condition: counts[condition] for condition in Condition},
        matched=len(matched),
        items=[_row(*each) for each in ordered[start : start + limit]],
        next=str(start + limit) if start + limit < len(matched) else None,
        map=[line for line in lines if line] if with_map else None,
    )


def condition_of(status: LinkStatus) -> Condition:
    severities = [alert.severity for alert in status.alerts]
    one, other = status.directions.values()
    if Severity.CRITICAL in severities:
        return Condition.CRITICAL
    if Severity.WARNING in severities:
        return Condition.WARNING
    if one.stale or other.stale:
        return Condition.STALE
    if severities:
        return Condition.INFO
    return Condition.NO_ALERT if one.time or other.time else Condition.NO_DATA


def _position(cursor: str | None) -> int:
    if not cursor:
        return 0
    if cursor.isdecimal() and len(cursor) < 10:
        return int(cursor)
    raise InputError("The cursor is not valid. Pass the `next` of the page before, unchanged.")


def _is_found(design: LinkDesign, words: list[str]) -> bool:
    if not words:
        return True
    names = design.id, design.name, design.region, design.a_name, design.b_name
    text = " ".join(filter(None, (*names, design.a_host, design.b_host))).casefold()
    return all(word in text for word in words)


def _place(order: Order, condition: Condition, status: LinkStatus) -> tuple[int, float]:
    """Links with the same place stay in the order of their ids."""
    sides = status.directions.values()
    if order == "id":
        return 0, 0
    if order == "erosion":
        return 0, min(math.inf if each.erosion_db is None else -each.erosion_db for each in sides)
    return _RANKS[condition] if order == "worst" else 0, min(map(_spare_db, sides))


def _spare_db(status: DirectionStatus) -> float:
    if status.no_signal:
        return -math.inf
    if status.margin_db is None:
        return math.inf
    if status.required_margin_db is None:
        return status.margin_db  # a link needs no less than 0 dB, whatever its climate
    return status.margin_db - status.required_margin_db


def _row(condition: Condition, status: LinkStatus) -> OverviewRow:
    alerts: dict[Kind, Severity] = {}
    for alert in sorted(status.alerts, key=lambda each: list(Severity).index(each.severity)):
        alerts.setdefault(alert.kind, alert.severity)
    return OverviewRow(
        id=status.id,
        name=status.name,
        region=status.region,
        condition=condition,
        directions={direction: _margins(own) for direction, own in status.directions.items()},
        alerts=alerts,
    )


def _margins(status: DirectionStatus) -> Margins:
    values = {name: getattr(status, name) for name in Margins.model_fields}
    unknown = {name: why for name, why in status.unknown.items() if name in values}
    return Margins(**values | {"unknown": unknown})


def _map_line(design: LinkDesign, condition: Condition) -> MapLine | None:
    if design.a_lat is None or design.a_lon is None or design.b_lat is None or design.b_lon is None:
        return None
    return design.id, condition, design.a_lat, design.a_lon, design.b_lat, design.b_lon
