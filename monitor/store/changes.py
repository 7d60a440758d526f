"""The log of changes."""

from typing import NamedTuple

from monitor.store.database import Transaction
from monitor.store.duty_tables import changes


class Change(NamedTuple):
    id: int
    time_ms: int
    source: str
    client: str | None
    action: str


def add(tx: Transaction, time_ms: int, source: str, client: str | None, action: str) -> None:
    tx.execute(
        changes.insert().values(time_ms=time_ms, source=source, client=client, action=action)
    )


def newest(tx: Transaction, before_id: int, limit: int) -> list[Change]:
    query = changes.select().where(changes.c.id < before_id).order_by(changes.c.id.desc())
    return [Change(*row) for row in tx.execute(query.limit(limit))]
