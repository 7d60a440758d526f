"""Read a link's rows, wherever they lie: in the table of recent rows or in day chunks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa

from monitor.model.series import COLUMNS, Series, Stream, Streams, merge
from monitor.model.times import DAY_MS
from monitor.store.codec import decode_series
from monitor.store.database import Transaction
from monitor.store.statements import in_groups
from monitor.store.tables import day_chunks, recent_rows

StreamKey = tuple[int, Stream]


def read_streams(
    tx: Transaction, link_keys: Iterable[int], from_ms: int, to_ms: int
) -> dict[int, Streams]:
    """The rows of each link in a period. A stream without rows is an empty series."""
    found: dict[int, Streams] = {}
    for group in in_groups(link_keys):
        # Recent rows first: if compaction moves one meanwhile, it is seen twice and not lost.
        recent = read_recent(tx, recent_in(group, from_ms, to_ms))
        chunks: defaultdict[StreamKey, list[Series]] = defaultdict(list)
        for key, chunk in read_chunks(tx, group, from_ms, to_ms):
            chunks[key].append(chunk.between(from_ms, to_ms))
        nothing = Series()
        for link in group:
            found[link] = {
                stream: merge([*chunks[link, stream], recent.get((link, stream), nothing)])
                for stream in Stream
            }
    return found


def recent_in(link_keys: list[int], from_ms: int, to_ms: int) -> sa.ColumnElement[bool]:
    row = recent_rows.c
    return sa.and_(row.time_ms >= from_ms, row.time_ms < to_ms, row.link_key.in_(link_keys))


def read_recent(tx: Transaction, where: sa.ColumnElement[bool]) -> dict[StreamKey, Series]:
    row = recent_rows.c
    query = sa.select(row.link_key, row.stream, row.time_ms, row.state, *row[COLUMNS])
    rows: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
    for found in tx.execute(query.where(where).order_by(row.time_ms)).all():
        rows[found[0], found[1]].append(found[2:])
    return {(link, Stream(stream)): Series.from_rows(own) for (link, stream), own in rows.items()}


def read_chunks(
    tx: Transaction, link_keys: list[int], from_ms: int, to_ms: int
) -> Iterator[tuple[StreamKey, Series]]:
    """Whole chunks that reach into the period, oldest first."""
    chunk = day_chunks.c
    query = sa.select(chunk.link_key, chunk.stream, chunk.data).where(
        chunk.link_key.in_(link_keys),
        chunk.day.between(from_ms // DAY_MS, (to_ms - 1) // DAY_MS),
        chunk.last_ms >= from_ms,
        chunk.first_ms < to_ms,
    )
    for link, stream, data in tx.execute(query.order_by(chunk.day)).all():
        yield (link, Stream(stream)), decode_series(data)


def days_with_rows(tx: Transaction, link_key: int) -> list[int]:
    query = sa.select(day_chunks.c.day).where(day_chunks.c.link_key == link_key).distinct()
    return sorted(days_with_recent_rows(tx, link_key) | set(tx.scalars(query)))


def days_with_recent_rows(tx: Transaction, link_key: int) -> set[int]:
    query = sa.select(recent_rows.c.time_ms // DAY_MS).where(recent_rows.c.link_key == link_key)
    return set(tx.scalars(query.distinct()))


def span_ms(tx: Transaction, link_key: int) -> tuple[int, int] | None:
    """The times of a link's first and last row."""
    recent, chunk = recent_rows.c, day_chunks.c
    queries = (
        sa.select(sa.func.min(recent.time_ms), sa.func.max(recent.time_ms)).where(
            recent.link_key == link_key
        ),
        sa.select(sa.func.min(chunk.first_ms), sa.func.max(chunk.last_ms)).where(
            chunk.link_key == link_key
        ),
    )
    times = [time for query in queries for time in tx.execute(query).one() if time is not None]
    return (min(times), max(times)) if times else None
