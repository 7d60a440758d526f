"""One summary and histogram for each direction and day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta

import sqlalchemy as sa

from monitor.model.ends import Direction
from monitor.model.tally import CONTEXT_DAYS, DaySummary, Tally
from monitor.store import history, statements
from monitor.store.codec import decode_histogram, encode_histogram
from monitor.store.database import Transaction
from monitor.store.statistics_tables import day_summaries
from monitor.store.tables import stale_days

_TALLY_COLUMNS = (
    "samples",
    "samples_without_tsl",
    "interval_records",
    "no_signal_ms",
    "rsl_min_dbm",
    "rsl_max_dbm",
)
_EPOCH = date(1970, 1, 1)


def mark_stale(tx: Transaction, changed: Iterable[tuple[int, int]]) -> None:
    """Note that the rows of these (link key, day) pairs have changed."""
    marks = sorted({(link, near) for link, day in changed for near in _days_around(day)})
    statements.insert_new(tx, stale_days, [{"link_key": link, "day": day} for link, day in marks])


def links_with_stale_days(tx: Transaction, before_day: int) -> list[int]:
    query = sa.select(stale_days.c.link_key).where(stale_days.c.day < before_day)
    return list(tx.scalars(query.distinct()))


def marked_days(tx: Transaction, link_key: int) -> set[int]:
    return set(tx.scalars(sa.select(stale_days.c.day).where(stale_days.c.link_key == link_key)))


def untrusted_days(tx: Transaction, link_key: int) -> set[int]:
    """The days for which a summary, or the lack of one, may not tell all."""
    recent = history.days_with_recent_rows(tx, link_key)
    return marked_days(tx, link_key).union(*map(_days_around, recent))


def save(
    tx: Transaction, link_key: int, days: range, found: Mapping[Direction, Sequence[DaySummary]]
) -> None:
    rows = [
        {
            "link_key": link_key,
            "date": _EPOCH + timedelta(summary.day),
            "direction": direction.value,
            **{name: getattr(summary.tally, name) for name in _TALLY_COLUMNS},
            "level_ms": summary.tally.level_ms,
            "deepest_fade_db": summary.tally.deepest_fade_db,
            "clear_sky_rsl_dbm": summary.clear_sky_rsl_dbm,
            "clear_sky_loss_db": summary.clear_sky_loss_db,
            "histogram": encode_histogram(summary.tally.depth_ms),
        }
        for direction, own in found.items()
        for summary in own
    ]
    statements.replace(tx, day_summaries, rows)
    mark = stale_days.c
    done = mark.day.between(days[0], days[-1])
    tx.execute(stale_days.delete().where(mark.link_key == link_key, done))


def read_tallies(
    tx: Transaction, link_key: int, days: range, leave_out: set[int]
) -> defaultdict[Direction, list[Tally]]:
    summary = day_summaries.c
    query = sa.select(summary.date, summary.direction, summary.histogram, *summary[_TALLY_COLUMNS])
    query = query.where(
        summary.link_key == link_key,
        summary.date >= _EPOCH + timedelta(days.start),
        summary.date < _EPOCH + timedelta(days.stop),
    )
    tallies = defaultdict(list)
    for day, direction, histogram, *values in tx.execute(query).all():
        if (day - _EPOCH).days not in leave_out:
            counts = dict(zip(_TALLY_COLUMNS, values, strict=True))
            tally = Tally(depth_ms=decode_histogram(histogram), **counts)
            tallies[Direction(direction)].append(tally)
    return tallies


def _days_around(day: int) -> range:
    return range(day - CONTEXT_DAYS, day + CONTEXT_DAYS + 1)
