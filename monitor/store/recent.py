"""Find links' rows in the table of recent rows, which is ordered by time and not by link."""

from collections import defaultdict
from functools import cache
from typing import Any

import sqlalchemy as sa

from monitor.model.series import COLUMNS, Series, Stream
from monitor.model.times import DAY_MS, EARLIEST_MS
from monitor.store.database import Transaction
from monitor.store.tables import recent_rows

StreamKey = tuple[int, Stream]

_FEW_LINKS = 10
_MOST_HOPS = 5000  # more than the seconds that the table holds
_SELECTED = ("link_key", "stream", "time_ms", "state", *COLUMNS)


def within(link_keys: list[int], from_ms: int, to_ms: int) -> sa.ColumnElement[bool]:
    row = recent_rows.c
    return sa.and_(row.time_ms >= from_ms, row.time_ms < to_ms, row.link_key.in_(link_keys))


def read(
    tx: Transaction, link_keys: list[int], from_ms: int, to_ms: int
) -> dict[StreamKey, Series]:
    result: sa.CursorResult[*tuple[Any, ...]]
    if len(link_keys) <= _FEW_LINKS:
        result = tx.execute(_hopping(), {"keys": link_keys, "from_ms": from_ms, "to_ms": to_ms})
    else:
        query = sa.select(*recent_rows.c[_SELECTED]).where(within(link_keys, from_ms, to_ms))
        result = tx.execute(query.order_by(recent_rows.c.time_ms))
    rows: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
    for link, stream, *values in result.all():
        rows[link, stream].append(values)
    return {(link, Stream(stream)): Series.from_rows(own) for (link, stream), own in rows.items()}


@cache
def _hopping() -> sa.CompoundSelect[Any]:
    """Polls are stamped in whole seconds. Looking into each is quicker than walking every row.

    A feed with finer times uses up the hops, and the rest is walked.
    """
    row, later = recent_rows.c, recent_rows.alias().c
    from_ms, to_ms = (sa.bindparam(name, type_=sa.BigInteger) for name in ("from_ms", "to_ms"))
    first_ms = sa.select(sa.func.min(later.time_ms)).where(later.time_ms >= from_ms)
    hops = sa.select(
        first_ms.scalar_subquery().label("time_ms"), sa.literal_column("1", sa.Integer).label("hop")
    ).cte("hops", recursive=True)
    next_ms = sa.select(sa.func.min(later.time_ms)).where(later.time_ms > hops.c.time_ms)
    hops = hops.union_all(
        sa.select(next_ms.correlate(hops).scalar_subquery(), hops.c.hop + 1).where(
            hops.c.time_ms < to_ms, hops.c.hop < _MOST_HOPS
        )
    )
    own = sa.select(*row[_SELECTED]).where(row.link_key.in_(sa.bindparam("keys", expanding=True)))
    reached_ms = sa.select(sa.func.max(hops.c.time_ms)).scalar_subquery()
    return sa.union_all(
        own.where(row.time_ms.in_(sa.select(hops.c.time_ms).where(hops.c.time_ms < to_ms))),
        own.where(row.time_ms > reached_ms, row.time_ms < to_ms),
    ).order_by("time_ms")


def days(tx: Transaction, link_key: int) -> set[int]:
    found, from_ms = set(), EARLIEST_MS
    while (time_ms := edge_ms(tx, link_key, from_ms)) is not None:
        found.add(time_ms // DAY_MS)
        from_ms = (time_ms // DAY_MS + 1) * DAY_MS
    return found


def edge_ms(tx: Transaction, link_key: int, from_ms: int, *, last: bool = False) -> int | None:
    """Stops at the link's first match, where an aggregate would walk the whole fleet's rows."""
    row = recent_rows.c
    query = sa.select(row.time_ms).where(row.time_ms >= from_ms, row.link_key == link_key)
    time_ms: int | None = tx.scalar(
        query.order_by(row.time_ms.desc() if last else row.time_ms).limit(1)
    )
    return time_ms
