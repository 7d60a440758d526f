"""Fade statistics and link names as metrics. They are made in the background and kept as text."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from monitor.model.errors import UnavailableError
from monitor.model.times import SECOND_MS, now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.stats_trailing import WINDOW_DAYS, TrailingStats
from monitor.operations.stats_views import DirectionStats, LinkStats

# Each depth adds four series a link, so these are fewer than the API's.
_DEPTHS_DB = (5, 10, 20, 30, 40)
_LONGEST_LABEL = 200
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})
_LINKS_A_PART = 2000
_WORK_S = 1.0
_REST_FOR_WORK = 9  # so a large fleet takes a tenth of a core
_LEAST_REST_S = 1.0

_Points = list[tuple[str, float | None]]  # further labels, and the value


class _Family(NamedTuple):
    name: str
    meaning: str
    points: Callable[[DirectionStats], _Points]


def _by_depth(field: str) -> Callable[[DirectionStats], _Points]:
    return lambda stats: [
        (f',depth_db="{point.depth_db:g}"', getattr(point, field))
        for point in stats.exceedance
        if point.depth_db in _DEPTHS_DB
    ]


def _of_service(field: str) -> Callable[[DirectionStats], _Points]:
    return lambda stats: [("", getattr(stats.availability, field))]


_WINDOW = f"today and the {WINDOW_DAYS} UTC days before"
_FAMILIES = (
    _Family(
        "measured_exceedance_pct",
        f"Share of the time with a level at this fade depth or deeper, {_WINDOW}.",
        _by_depth("measured_pct"),
    ),
    _Family(
        "predicted_exceedance_pct",
        "Share of an average year at this fade depth or deeper, as the design predicts.",
        _by_depth("predicted_pct"),
    ),
    _Family(
        "measured_availability_pct",
        f"Availability in the time with readings, {_WINDOW}.",
        _of_service("measured_pct"),
    ),
    _Family(
        "predicted_availability_pct",
        "Availability in an average year, as the design predicts.",
        _of_service("predicted_pct"),
    ),
    _Family("target_availability_pct", "The availability target.", _of_service("target_pct")),
    _Family("outage_seconds", f"Outage that was seen, {_WINDOW}.", _of_service("outage_s")),
    _Family(
        "outage_budget_seconds",
        f"Outage that the target allows for {_WINDOW}.",
        _of_service("budget_s"),
    ),
    _Family(
        "coverage_ratio",
        f"Share of the time with a level or a report of no signal, {_WINDOW}.",
        lambda stats: [("", stats.coverage)],
    ),
)


class StatisticsMetrics:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._trailing = fleet, TrailingStats(fleet)
        self._lines: dict[str, list[str]] = {}  # by link, with one text for each family
        self._version: int | None = None
        self._named_ms = range(0)
        self._names = self._time = ""

    def texts(self) -> Iterator[str]:
        """In parts: the whole is 30 MB for 10,000 links."""
        if not self._time:
            return
        yield self._names
        lines = [own for own in self._lines.values() if own]
        for place, family in enumerate(_FAMILIES):
            yield _heading(family.name, family.meaning)
            for first in range(0, len(lines), _LINKS_A_PART):
                yield "".join(own[place] for own in lines[first : first + _LINKS_A_PART])
        yield self._time

    async def run(self) -> None:
        while True:
            started_s = time.monotonic()
            with suppress(UnavailableError):  # the last figures stay, and their timestamp ages
                await asyncio.to_thread(self.step, now_ms())
            worked_s = min(time.monotonic() - started_s, 2 * _WORK_S)
            await asyncio.sleep(max(_LEAST_REST_S, _REST_FOR_WORK * worked_s))

    def step(self, today_ms: int, work_s: float = _WORK_S) -> None:
        inventory = self._fleet.inventory()
        renewed = self._trailing.renew(inventory, today_ms, work_s)
        has_changed = inventory.version != self._version or today_ms not in self._named_ms
        if has_changed:
            self._names = "".join(_names_of(inventory, today_ms))
            self._version, self._named_ms = inventory.version, inventory.unchanged_ms(today_ms)
        if renewed or has_changed or not inventory.by_id:
            lines = self._lines | {id_: _lines_of(stats) for id_, stats in renewed.items()}
            self._lines = {id_: own for id_, own in lines.items() if id_ in inventory.by_id}
            # There even without links: the alert rules know by it which processes serve the links.
            oldest_s = (self._trailing.oldest_ms or today_ms) / SECOND_MS
            self._time = (
                _heading("statistics_timestamp_seconds", "When the oldest statistics were made.")
                + f"fadewatch_statistics_timestamp_seconds {oldest_s!r}\n"
            )


def _names_of(inventory: Inventory, today_ms: int) -> Iterator[str]:
    yield _heading("link_info", "Always 1. Its labels name each link and its region.")
    for link in inventory.by_id.values():
        design = link.revision_at(today_ms).design
        name, region = (
            (text or "")[:_LONGEST_LABEL].translate(_ESCAPES)
            for text in (design.name, design.region)
        )
        labels = f'link="{link.id.translate(_ESCAPES)}",name="{name}",region="{region}"'
        yield f"fadewatch_link_info{{{labels}}} 1\n"


def _lines_of(stats: LinkStats | None) -> list[str]:
    if stats is None:
        return []
    link = stats.id.translate(_ESCAPES)
    return [
        "".join(
            f'fadewatch_{family.name}{{link="{link}",direction="{direction}"{more}}} {value:.10g}\n'
            for direction, own in stats.directions.items()
            for more, value in family.points(own)
            if value is not None
        )
        for family in _FAMILIES
    ]


def _heading(name: str, meaning: str) -> str:
    return f"# HELP fadewatch_{name} {meaning}\n# TYPE fadewatch_{name} gauge\n"
