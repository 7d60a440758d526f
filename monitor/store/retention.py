"""Seal old days, and delete their rows."""

import zlib
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from monitor.model.alerts import Origin
from monitor.model.times import DAY_MS
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.service_tables import seals
from monitor.store.statistics_tables import day_summaries
from monitor.store.tables import day_chunks, recent_rows, stale_days, unjudged

_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, slots=True)
class Seal:
    """The first day that is still open, and what the judge knew when it began."""

    day: int = 0
    memory: bytes | None = None


def read_seal(tx: Transaction, link_key: int) -> Seal:
    row = tx.execute(seals.select().where(seals.c.link_key == link_key)).first()
    return Seal(row.day, zlib.decompress(row.memory)) if row else Seal()


def save_seal(tx: Transaction, link_key: int, day: int, memory: bytes) -> None:
    row = {"link_key": link_key, "day": day, "memory": zlib.compress(memory)}
    statements.replace(tx, seals, [row])


def final_days(tx: Transaction, link_key: int, from_day: int) -> set[int]:
    """The days whose summary must stay, because rows that went into it may be gone."""
    day = tx.scalar(sa.select(seals.c.day).where(seals.c.link_key == link_key))
    if day is None or day <= from_day:
        return set()
    summary, limit = day_summaries.c, date.fromordinal(_EPOCH.toordinal() + day)
    query = sa.select(summary.date).where(summary.link_key == link_key, summary.date < limit)
    return {(each - _EPOCH).days for each in tx.scalars(query)}


def links_with_chunks(tx: Transaction, before_day: int) -> list[int]:
    query = sa.select(day_chunks.c.link_key).where(day_chunks.c.day < before_day)
    return sorted(tx.scalars(query.distinct()))


def days_with_chunks(tx: Transaction, link_key: int, before_day: int) -> list[int]:
    chunk = day_chunks.c
    query = sa.select(chunk.day).where(chunk.link_key == link_key, chunk.day < before_day)
    return sorted(tx.scalars(query.distinct()))


def has_work_waiting(tx: Transaction, link_key: int, before_day: int) -> bool:
    """Whether compaction, a summary or the comparison still needs the rows of these days."""
    row, mark, request, before_ms = recent_rows.c, stale_days.c, unjudged.c, before_day * DAY_MS
    needs_old_rows = (request.origin == Origin.HISTORY.value) | (request.from_ms < before_ms)
    waiting = sa.or_(
        sa.exists().where(row.time_ms < before_ms, row.link_key == link_key),
        sa.exists().where(mark.link_key == link_key, mark.day < before_day),
        sa.exists().where(request.link_key == link_key, needs_old_rows),
    )
    return bool(tx.scalar(sa.select(waiting)))


def delete_chunks(tx: Transaction, link_key: int, before_day: int) -> None:
    chunk = day_chunks.c
    tx.execute(day_chunks.delete().where(chunk.link_key == link_key, chunk.day < before_day))
