"""Write day chunks, and move recent rows into them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import sqlalchemy as sa

from monitor.model.series import Series, merge
from monitor.model.times import DAY_MS, EARLIEST_MS
from monitor.store import history, links, recent, statements, summaries
from monitor.store.codec import encode_series
from monitor.store.database import Database, Transaction
from monitor.store.recent import StreamKey
from monitor.store.tables import day_chunks, recent_rows

_LINKS_A_TRANSACTION = 100


def merge_into_chunks(tx: Transaction, batch: Mapping[StreamKey, Series]) -> None:
    """The caller holds the links' locks, and each series is in time order."""
    by_day: defaultdict[int, dict[StreamKey, Series]] = defaultdict(dict)
    for key, series in batch.items():
        for day in np.unique(series.time_ms // DAY_MS).tolist():
            by_day[day][key] = series.between(day * DAY_MS, (day + 1) * DAY_MS)
    for day, parts in sorted(by_day.items()):
        link_keys = {link for link, _ in parts}
        for group in statements.in_groups(link_keys):
            for key, stored in history.read_chunks(tx, group, day * DAY_MS, (day + 1) * DAY_MS):
                if key in parts:
                    parts[key] = merge([stored, parts[key]])
        rows = [
            {
                "link_key": link,
                "day": day,
                "stream": int(stream),
                "first_ms": int(series.time_ms[0]),
                "last_ms": int(series.time_ms[-1]),
                "row_count": len(series),
                "data": encode_series(series),
            }
            for (link, stream), series in parts.items()
        ]
        statements.replace(tx, day_chunks, rows)
    summaries.mark_stale(tx, {(link, day) for day, parts in by_day.items() for link, _ in parts})


def compact(database: Database, before_ms: int) -> Iterator[int]:
    """Move the rows before a time into chunks. Yields the rows moved by each transaction."""
    with database.read() as tx:
        row = recent_rows.c
        query = sa.select(row.link_key).where(row.time_ms < before_ms).group_by(row.link_key)
        # Links that are polled in the same second share pages. Taken apart, each page would be
        # rewritten once for every group.
        link_keys = tx.scalars(query.order_by(sa.func.min(row.time_ms), row.link_key)).all()
    for first in range(0, len(link_keys), _LINKS_A_TRANSACTION):
        group = sorted(link_keys[first : first + _LINKS_A_TRANSACTION])
        with database.write() as tx:
            links.lock(tx, group)
            where = recent.within(group, EARLIEST_MS, before_ms)
            batch = recent.read(tx, group, EARLIEST_MS, before_ms)
            moved = sum(map(len, batch.values()))
            if tx.execute(recent_rows.delete().where(where)).rowcount != moved:
                tx.rollback()  # a late row slipped in after the read; the next round takes it too
                continue
            merge_into_chunks(tx, batch)
        yield moved
