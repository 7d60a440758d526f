"""Read a link's rows, wherever they lie: in the table of recent rows or in day chunks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import sqlalchemy as sa

from monitor.model.series import Series, Stream, Streams, merge
from monitor.model.times import DAY_MS, EARLIEST_MS
from monitor.store import recent
from monitor.store.codec import decode_series
from monitor.store.database import Transaction
from monitor.store.recent import StreamKey
from monitor.store.statements import in_groups
from monitor.store.tables import day_chunks


def read_streams(
    tx: Transaction, link_keys: Iterable[int], from_ms: int, to_ms: int
) -> dict[int, Streams]:
    """The rows of each link in a period. A stream without rows is an empty series."""
    found: dict[int, Streams] = {}
    for group in in_groups(link_keys):
        # Recent rows first: if compaction moves one meanwhile, it is seen twice and not lost.
        rows = recent.read(tx, group, from_ms, to_ms)
        chunks: defaultdict[StreamKey, list[Series]] = defaultdict(list)
        for key, chunk in read_chunks(tx, group, from_ms, to_ms):
            chunks[key].append(chunk.between(from_ms, to_ms))
        nothing = Series()
        for link in group:
            found[link] = {
                stream: merge([*chunks[link, stream], rows.get((link, stream), nothing)])
                for stream in Stream
            }
    return found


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
    return sorted(recent.days(tx, link_key) | set(tx.scalars(query)))


def span_ms(tx: Transaction, link_key: int) -> tuple[int, int] | None:
    """The times of a link's first and last row."""
    chunk = day_chunks.c
    query = sa.select(sa.func.min(chunk.first_ms), sa.func.max(chunk.last_ms))
    edges_ms: list[int | None] = [*tx.execute(query.where(chunk.link_key == link_key)).one()]
    if (first_ms := recent.edge_ms(tx, link_key, EARLIEST_MS)) is not None:
        edges_ms += [first_ms, recent.edge_ms(tx, link_key, first_ms, last=True)]
    times = [time_ms for time_ms in edges_ms if time_ms is not None]
    return (min(times), max(times)) if times else None
