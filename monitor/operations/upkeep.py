"""Keep history compact and its daily summaries current."""

from collections.abc import Iterator

from monitor.model.times import DAY_MS, HOUR_MS, LATEST_MS, MINUTE_MS
from monitor.operations.fleet import Fleet
from monitor.operations.windows import events_in, read_fades, runs_of
from monitor.store import chunks, events, links, summaries
from monitor.store.database import Transaction

# The comparison reads the last minutes again and again, which is quicker from rows.
_KEPT_AS_ROWS_MS = 10 * MINUTE_MS


def compaction_limit_ms(now_ms: int) -> int:
    """It moves by whole hours, so that a day's chunk is written 24 times and no more."""
    return (now_ms - _KEPT_AS_ROWS_MS) // HOUR_MS * HOUR_MS


def compact(fleet: Fleet, now_ms: int) -> Iterator[int]:
    return chunks.compact(fleet.database, compaction_limit_ms(now_ms))


def links_to_summarise(fleet: Fleet, before_ms: int = LATEST_MS) -> list[int]:
    with fleet.database.read() as tx:
        return summaries.links_with_stale_days(tx, before_ms // DAY_MS)


def summarise(fleet: Fleet, link_key: int, before_ms: int = LATEST_MS) -> None:
    """Renew the link's stale summaries and events, for the days that have ended by `before_ms`."""
    with fleet.database.read() as tx:
        days = [day for day in summaries.marked_days(tx, link_key) if day < before_ms // DAY_MS]
    for run in runs_of(days):
        with fleet.database.write() as tx:
            links.lock(tx, [link_key])
            for part in runs_of(summaries.renewable(tx, link_key, run)):
                _renew(tx, link_key, part)
            summaries.unmark(tx, link_key, run)


def _renew(tx: Transaction, link_key: int, days: range) -> None:
    fades = read_fades(tx, link_key, days)
    found = {
        direction: [summary for day in days if (summary := own.day_summary(day))]
        for direction, own in fades.items()
    }
    summaries.save(tx, link_key, days, found)
    events.save(tx, link_key, days, events_in(fades, days.start * DAY_MS, days.stop * DAY_MS))
