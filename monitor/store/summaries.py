"""One summary and histogram for each direction and day."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import sqlalchemy as sa

from monitor.model.ends import Direction
from monitor.model.tally import CONTEXT_DAYS, DaySummary, Spent, Tally
from monitor.store import history, recent, retention, statements
from monitor.store.codec import decode_histograms, encode_histogram
from monitor.store.database import Transaction
from monitor.store.statistics_tables import day_summaries
from monitor.store.tables import stale_days

_SUMMED = ("samples", "samples_without_tsl", "interval_records", "carried_mbit")
_EXTREMES = {"first_ms": min, "last_ms": max, "rsl_min_dbm": min, "rsl_max_dbm": max}
_TALLY_COLUMNS = (*_SUMMED, *_EXTREMES)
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
    live = recent.days(tx, link_key)
    return renewable(tx, link_key, marked_days(tx, link_key).union(*map(_days_around, live)))


def renewable(tx: Transaction, link_key: int, days: Collection[int]) -> set[int]:
    """These days, without those whose rows have expired: their summary is all that is left."""
    if not days:
        return set()
    summary = day_summaries.c
    query = sa.select(summary.date).where(
        summary.link_key == link_key,
        summary.date.between(_date(min(days)), _date(max(days))),
        summary.first_ms.is_not(None),
    )
    summarised = {(each - _EPOCH).days for each in tx.scalars(query)}
    expired = summarised.difference(history.days_with_rows(tx, link_key) if summarised else ())
    return set(days) - expired - retention.final_days(tx, link_key, min(days))


def save(
    tx: Transaction, link_key: int, days: range, found: Mapping[Direction, Sequence[DaySummary]]
) -> None:
    """Replace the summaries of these days."""
    rows = [
        {
            "link_key": link_key,
            "date": _date(summary.day),
            "direction": direction.value,
            **{name: getattr(summary.tally, name) for name in _TALLY_COLUMNS},
            "level_ms": summary.tally.level_ms,
            "no_signal_ms": summary.tally.no_signal_ms,
            "deepest_fade_db": summary.tally.deepest_fade_db,
            "clear_sky_rsl_dbm": summary.clear_sky_rsl_dbm,
            "clear_sky_loss_db": summary.clear_sky_loss_db,
            "modulation_ms_json": _json_or_none(summary.tally.modulation_ms),
            "histogram": encode_histogram(summary.tally.spent.slot, summary.tally.spent.ms),
        }
        for direction, own in found.items()
        for summary in own
    ]
    tx.execute(day_summaries.delete().where(_of_days(link_key, days)))
    statements.insert(tx, day_summaries, rows)


def unmark(tx: Transaction, link_key: int, days: range) -> None:
    mark = stale_days.c
    done = mark.day.between(days[0], days[-1])
    tx.execute(stale_days.delete().where(mark.link_key == link_key, done))


def read_tallies(
    tx: Transaction, link_key: int, days: range, leave_out: set[int]
) -> dict[Direction, Tally]:
    """The sum of the days' summaries."""
    names = ("date", "direction", "histogram", "modulation_ms_json", *_TALLY_COLUMNS)
    query = sa.select(*day_summaries.c[names]).where(_of_days(link_key, days))
    left_out = set(map(_date, leave_out))
    rows = [row for row in tx.execute(query).all() if row[0] not in left_out]
    return {each: _sum([row for row in rows if row[1] == each]) for each in Direction}


def _sum(rows: Sequence[Sequence[Any]]) -> Tally:
    if not rows:
        return Tally()
    dates, _, histograms, modulations, *values = zip(*rows, strict=True)
    columns = dict(zip(_TALLY_COLUMNS, values, strict=True))
    totals: dict[str, Any] = {name: sum(columns[name]) for name in _SUMMED}
    for name, pick in _EXTREMES.items():
        totals[name] = pick((value for value in columns[name] if value is not None), default=None)
    modulation_ms: Counter[str] = Counter()
    for text in filter(None, modulations):
        modulation_ms.update(json.loads(text))
    counts, slots, slot_ms = decode_histograms(histograms)
    days = np.array([each.toordinal() for each in dates]) - _EPOCH.toordinal()
    spent = Spent(days.repeat(counts), slots, slot_ms)
    return Tally(**totals, modulation_ms=modulation_ms, spent=spent)


def _of_days(link_key: int, days: range) -> sa.ColumnElement[bool]:
    summary = day_summaries.c
    within = summary.date >= _date(days.start), summary.date < _date(days.stop)
    return sa.and_(summary.link_key == link_key, *within)


def _json_or_none(mapping: Mapping[str, int]) -> str | None:
    return json.dumps(mapping, separators=(",", ":")) if mapping else None


def _date(day: int) -> date:
    return _EPOCH + timedelta(day)


def _days_around(day: int) -> range:
    return range(day - CONTEXT_DAYS, day + CONTEXT_DAYS + 1)
