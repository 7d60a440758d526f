"""Work through long history a month at a time, so that memory does not grow with it."""

from collections.abc import Iterable, Iterator

from monitor.compare.pairing import PAIRING_WINDOW_MS, samples_of
from monitor.compare.statistics.events import find_events
from monitor.compare.statistics.fades import Fades, Windows, measure_fades
from monitor.model.ends import Direction
from monitor.model.series import Streams
from monitor.model.tally import CONTEXT_DAYS, FadeEvent
from monitor.model.times import DAY_MS
from monitor.store import history
from monitor.store.database import Transaction

_WINDOW_DAYS = 30


def runs_of(days: Iterable[int], longest: int = _WINDOW_DAYS) -> Iterator[range]:
    """Runs of consecutive days, oldest first."""
    run = range(0)
    for day in sorted(days):
        if run and day == run.stop and len(run) < longest:
            run = range(run.start, day + 1)
            continue
        if run:
            yield run
        run = range(day, day + 1)
    if run:
        yield run


def read_for_pairing(tx: Transaction, link_key: int, from_ms: int, to_ms: int) -> Streams:
    """All the rows that pairing needs to get the period right."""
    reach_ms = from_ms - PAIRING_WINDOW_MS, to_ms + PAIRING_WINDOW_MS
    return history.read_streams(tx, [link_key], *reach_ms)[link_key]


def read_fades(
    tx: Transaction, link_key: int, days: range, maintenance: Windows = ()
) -> dict[Direction, Fades]:
    reach_ms = (days.start - CONTEXT_DAYS) * DAY_MS, (days.stop + CONTEXT_DAYS) * DAY_MS
    streams = history.read_streams(tx, [link_key], *reach_ms)[link_key]
    return {
        direction: measure_fades(samples_of(streams, direction), maintenance)
        for direction in Direction
    }


def events_in(
    fades: dict[Direction, Fades], from_ms: int, to_ms: int
) -> dict[Direction, list[FadeEvent]]:
    return {
        direction: find_events(own, fades[direction.sender.receives], from_ms, to_ms)
        for direction, own in fades.items()
    }
