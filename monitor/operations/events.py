"""Search fade events."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from pydantic import BaseModel

from monitor.compare.statistics.curve import Curve, curve_of
from monitor.compare.statistics.events import FadeKind, likely_kind
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.tally import Shape
from monitor.model.times import DAY_MS, EARLIEST_MS, LATEST_MS, SECOND_MS, format_time
from monitor.operations.fleet import Fleet
from monitor.operations.stats_fleet import links_in
from monitor.operations.stats_period import service_ms
from monitor.operations.views import Page, read_cursor, write_cursor
from monitor.operations.windows import events_in, read_fades, runs_of
from monitor.store import events, summaries
from monitor.store.database import Transaction
from monitor.store.events import LinkEvent

# Days that are not summarised yet must be worked out from their rows, link by link.
MOST_LINKS_UP_TO_DATE = 300


class EventView(BaseModel):
    link: str
    direction: Direction
    start: str
    length_s: float
    depth_db: float | None
    kind: FadeKind
    shape: Shape
    rsl_min_dbm: float | None
    opposite_depth_db: float | None
    no_signal_s: float
    probable_outage_s: float
    end_seen: bool
    in_maintenance: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    link_id: str | None = None
    region: str | None = None
    direction: Direction | None = None
    kind: FadeKind | None = None
    from_ms: int | None = None  # of the event's start
    to_ms: int | None = None
    min_depth_db: float = 0
    min_length_s: float = 0


def list_events(
    fleet: Fleet, search: Search, *, cursor: str | None = None, limit: int | None = None
) -> Page[EventView]:
    """Newest first."""
    if not (0 <= search.min_depth_db < math.inf and 0 <= search.min_length_s < math.inf):
        raise InputError("The least depth and the least length must be numbers from 0 up.")
    links = {link.key: link for link in links_in(fleet, search.region)}
    if search.link_id is not None:
        key = fleet.inventory().link(search.link_id).key
        links = {key: links[key]} if key in links else {}
    before = read_cursor(cursor) if cursor else (LATEST_MS, 0)
    with fleet.database.read() as tx:
        matches = _matches(tx, links, search, before)
        found = list(islice(matches, None if limit is None else limit + 1))
    items = [view for _, view in found[:limit]]
    return Page(items=items, next=write_cursor(*found[-2][0]) if len(found) > len(items) else None)


def _matches(
    tx: Transaction, links: Mapping[int, Link], search: Search, before: tuple[int, int]
) -> Iterator[tuple[tuple[int, int], EventView]]:
    from_ms = search.from_ms or EARLIEST_MS
    to_ms = min(LATEST_MS if search.to_ms is None else search.to_ms, before[0] + 1)
    curves: dict[tuple[int, int, Direction], Curve | None] = {}
    for each in _newest_first(tx, links, search, from_ms, to_ms):
        link, event = links[each.link_key], each.event
        is_deep = (
            event.no_signal_ms or event.depth_db is None or event.depth_db >= search.min_depth_db
        )
        if not (
            is_deep
            and each.place < before
            and search.direction in (None, each.direction)
            and event.length_ms >= search.min_length_s * SECOND_MS
        ):
            continue
        revision = link.revision_at(event.start_ms)
        key = link.key, revision.valid_from_ms, each.direction
        if key not in curves:
            curves[key] = curve_of(revision.prediction, each.direction)
        frequency_ghz = revision.prediction.directions[each.direction].frequency_ghz
        kind = likely_kind(event, curves[key], frequency_ghz)
        if search.kind in (None, kind):
            yield each.place, _view(link, each, kind)


def _newest_first(
    tx: Transaction, links: Mapping[int, Link], search: Search, from_ms: int, to_ms: int
) -> Iterator[LinkEvent]:
    fresh, renewed = [], {}
    for key in links if len(links) <= MOST_LINKS_UP_TO_DATE else ():
        days = summaries.untrusted_days(tx, key)
        renewed[key] = {day for day in days if from_ms // DAY_MS <= day <= to_ms // DAY_MS}
        for run in runs_of(renewed[key]):
            period = max(from_ms, run.start * DAY_MS), min(to_ms, run.stop * DAY_MS)
            for direction, own in events_in(read_fades(tx, key, run), *period).items():
                fresh += [LinkEvent(key, direction, event) for event in own]
    least = search.min_depth_db, min(search.min_length_s * SECOND_MS, 2.0 * DAY_MS)
    stored = (
        each
        for each in events.newest_first(tx, links, from_ms, to_ms, *least)
        if each.event.start_ms // DAY_MS not in renewed.get(each.link_key, ())
    )
    fresh.sort(key=lambda each: each.place, reverse=True)
    return iter(heapq.merge(fresh, stored, key=lambda each: each.place, reverse=True))


def _view(link: Link, found: LinkEvent, kind: FadeKind) -> EventView:
    event = found.event
    end_ms = event.start_ms + event.length_ms
    return EventView(
        link=link.id,
        direction=found.direction,
        start=format_time(event.start_ms),
        length_s=event.length_ms / SECOND_MS,
        depth_db=event.depth_db,
        kind=kind,
        shape=event.shape,
        rsl_min_dbm=event.rsl_min_dbm,
        opposite_depth_db=event.opposite_depth_db,
        no_signal_s=event.no_signal_ms / SECOND_MS,
        probable_outage_s=event.gap_ms / SECOND_MS,
        end_seen=event.end_seen,
        in_maintenance=service_ms(link, event.start_ms, end_ms) < event.length_ms,
    )
