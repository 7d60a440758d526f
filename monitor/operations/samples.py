"""List a link's stored samples."""

from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from monitor.compare import margins
from monitor.compare.pairing import samples_of
from monitor.compare.silence import failure_of
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.readings import State
from monitor.model.series import NUMBER_COLUMNS, Series
from monitor.model.times import DAY_MS, EARLIEST_MS, LATEST_MS, format_time
from monitor.operations.fleet import Fleet
from monitor.operations.views import Page, read_cursor, rounded, write_cursor
from monitor.operations.windows import read_for_pairing
from monitor.store import history
from monitor.store.database import Transaction

SampleState = Literal["level", "no_signal", "interval", "no_reading"]
_STATES: dict[int, SampleState] = {
    State.LEVEL: "level",
    State.NO_SIGNAL: "no_signal",
    State.INTERVAL: "interval",
}
_DIRECTIONS = tuple(Direction)


class SampleView(BaseModel):
    """Further values, such as capacity_mbps or rsl_min_dbm, are present where they are known."""

    model_config = ConfigDict(extra="allow")

    time: str
    direction: Direction
    state: SampleState
    rsl_dbm: float | None = None
    tsl_dbm: float | None = None
    modulation: str | None
    snr_db: float | None = None
    margin_db: float | None
    reason: str | None  # why there is no reading


def list_samples(
    fleet: Fleet,
    link_id: str,
    *,
    direction: Direction | None = None,
    from_ms: int | None = None,
    to_ms: int | None = None,
    cursor: str | None = None,
    limit: int,
) -> Page[SampleView]:
    """Oldest first."""
    link = fleet.inventory().link(link_id)
    start = read_cursor(cursor) if cursor else (from_ms or EARLIEST_MS, 0)
    with fleet.database.read() as tx:
        rows = _rows(tx, link.key, direction, start[0], LATEST_MS if to_ms is None else to_ms)
        found = list(islice((row for row in rows if row[:2] >= start), limit + 1))
    items = [_view(link, _DIRECTIONS[side], series, row) for _, side, row, series in found[:limit]]
    return Page(items=items, next=write_cursor(*found[-1][:2]) if len(found) > limit else None)


def _rows(
    tx: Transaction, link_key: int, only: Direction | None, from_ms: int, to_ms: int
) -> Iterator[tuple[int, int, int, Series]]:
    """Time, position of the direction, and where the row is. Days are read as needed."""
    for day in history.days_with_rows(tx, link_key):
        period = max(from_ms, day * DAY_MS), min(to_ms, (day + 1) * DAY_MS)
        if period[0] >= period[1]:
            continue
        streams = read_for_pairing(tx, link_key, *period)
        sides = []
        for side, direction in enumerate(_DIRECTIONS):
            if only in (None, direction):
                own = samples_of(streams, direction).between(*period)
                sides.append([(t, side, row, own) for row, t in enumerate(own.time_ms.tolist())])
        yield from merge(*sides)


def _view(link: Link, direction: Direction, series: Series, row: int) -> SampleView:
    time_ms = int(series.time_ms[row])
    values: dict[str, Any] = {
        name: value
        for name in NUMBER_COLUMNS
        if name != "flags" and (value := series.number(name, row)) is not None
    }
    rsl_dbm, tsl_dbm = (margins.number(values.get(name)) for name in ("rsl_dbm", "tsl_dbm"))
    expected = link.revision_at(time_ms).prediction.expectation(direction)
    state = _STATES.get(int(series.state[row]), "no_reading")
    return SampleView(
        time=format_time(time_ms),
        direction=direction,
        state=state,
        modulation=series.text("modulation", row),
        margin_db=rounded(margins.margin_db(rsl_dbm, tsl_dbm, expected)),
        reason=failure_of(series, row) if state == "no_reading" else None,
        **values,
    )
