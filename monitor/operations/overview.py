"""The fleet at a glance: counted, searched, and sorted with the worst links first."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from monitor.inventory.design import LinkDesign
from monitor.model.alerts import Kind, Severity
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.series import Floats
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.snapshot import Snapshot, shared_snapshot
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


_CONDITIONS = tuple(Condition)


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
    start, today_ms = _position(cursor), now_ms()
    now = shared_snapshot(fleet)
    links, words = now.designs.links, wanted.search.casefold().split()
    designs = [link.revision_at(today_ms).design for link in links]
    alerts = _open_kinds(now)
    ranks = _ranks(now, alerts)
    found = np.flatnonzero(
        [
            wanted.region in (None, design.region)
            and (wanted.kind is None or wanted.kind in alerts.get(link.key, ()))
            and _is_found(design, words)
            for link, design in zip(links, designs, strict=True)
        ]
    )
    counts = np.bincount(ranks[found], minlength=len(Condition)).tolist()
    if wanted.condition is not None:
        found = found[ranks[found] == _CONDITIONS.index(wanted.condition)]
    ordered = found[np.lexsort([key[found] for key in _sort_keys(order, now, ranks)])]
    rows = ordered[start : start + limit].tolist()
    statuses = statuses_of(fleet, [links[row] for row in rows])
    lines = (_map_line(designs[row], _CONDITIONS[ranks[row]]) for row in found.tolist())
    return Overview(
        time=format_time(today_ms),
        links=len(links),
        regions=sorted({design.region for design in designs if design.region}),
        counts=dict(zip(Condition, counts, strict=True)),
        matched=len(found),
        items=[
            _row(status, _CONDITIONS[ranks[row]], alerts.get(links[row].key, {}))
            for row, status in zip(rows, statuses, strict=True)
        ],
        next=str(start + limit) if start + limit < len(found) else None,
        map=[line for line in lines if line] if with_map else None,
    )


def _open_kinds(now: Snapshot) -> dict[int, dict[Kind, Severity]]:
    """By link key, worst first."""
    kinds: dict[int, dict[Kind, Severity]] = {}
    for severity in Severity:
        for alert in now.alerts:
            if alert.severity is severity:
                kinds.setdefault(alert.link_key, {}).setdefault(alert.kind, severity)
    return kinds


def _ranks(now: Snapshot, alerts: dict[int, dict[Kind, Severity]]) -> NDArray[np.int64]:
    """Each link's condition, as its position among the conditions."""
    worst = {key: next(iter(kinds.values())).value for key, kinds in alerts.items()}
    severity = np.array([worst.get(link.key, "") for link in now.designs.links], str)
    fits = {
        Condition.CRITICAL: severity == Severity.CRITICAL.value,
        Condition.WARNING: severity == Severity.WARNING.value,
        Condition.STALE: now.stale.reshape(-1, 2).any(axis=1),
        Condition.INFO: severity == Severity.INFO.value,
        Condition.NO_DATA: np.isnan(now.time_ms).reshape(-1, 2).all(axis=1),
    }
    ranks = [_CONDITIONS.index(condition) for condition in fits]
    return np.select(list(fits.values()), ranks, _CONDITIONS.index(Condition.NO_ALERT))


def _sort_keys(order: Order, now: Snapshot, ranks: NDArray[np.int64]) -> list[NDArray[Any]]:
    """The last key counts most. Unknown values come last, and ties stay in the order of the ids."""
    if order == "id":
        return [np.arange(len(ranks))]
    if order == "erosion":
        return [_lower_of_both(-now.erosion_db)]
    # Where the required margin is unknown, a link still needs no less than 0 dB.
    required_db = np.nan_to_num(np.asarray(now.designs.expected.required_margin_db, float))
    spare_db = _lower_of_both(np.where(now.no_signal, -np.inf, now.margin_db - required_db))
    return [spare_db] if order == "spare" else [spare_db, ranks]


def _lower_of_both(by_direction: Floats) -> Floats:
    return np.fmin(by_direction[::2], by_direction[1::2])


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


def _row(status: LinkStatus, condition: Condition, alerts: dict[Kind, Severity]) -> OverviewRow:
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
