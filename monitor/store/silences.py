"""Silences, and acknowledgements."""

from collections.abc import Iterable
from dataclasses import dataclass

import sqlalchemy as sa

from monitor.model.alerts import Kind
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.duty_tables import acknowledgements, silences
from monitor.store.tables import alerts


@dataclass(frozen=True, slots=True)
class Silence:
    id: int
    link_key: int | None
    kind: Kind | None
    from_ms: int
    until_ms: int
    note: str | None


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    time_ms: int
    person: str | None
    note: str | None


def add(
    tx: Transaction, link_key: int | None, kind: Kind | None, span_ms: range, note: str | None
) -> Silence:
    insert = silences.insert().values(
        link_key=link_key, kind=kind, from_ms=span_ms.start, until_ms=span_ms.stop, note=note
    )
    silence_id = tx.execute(insert.returning(silences.c.id)).scalar_one()
    return Silence(silence_id, link_key, kind, span_ms.start, span_ms.stop, note)


def in_force(tx: Transaction, time_ms: int) -> list[Silence]:
    """Oldest first."""
    query = silences.select().where(silences.c.until_ms > time_ms).order_by(silences.c.id)
    return [
        Silence(row.id, row.link_key, row.kind and Kind(row.kind), *row[3:])
        for row in tx.execute(query)
    ]


def remove(tx: Transaction, silence_id: int) -> bool:
    return tx.execute(silences.delete().where(silences.c.id == silence_id)).rowcount > 0


def acknowledge(tx: Transaction, alert_id: int, seen: Acknowledgement) -> int | None:
    """Returns the key of the alert's link, if there is such an alert."""
    query = sa.select(alerts.c.link_key).where(alerts.c.id == alert_id)
    link_key: int | None = tx.scalar(query.with_for_update(key_share=True))
    if link_key is not None:
        row = {"alert_id": alert_id, "time_ms": seen.time_ms, "person": seen.person}
        statements.insert_new(tx, acknowledgements, [row | {"note": seen.note}])
    return link_key


def acknowledged(tx: Transaction, alert_ids: Iterable[int]) -> dict[int, Acknowledgement]:
    return {
        row.alert_id: Acknowledgement(row.time_ms, row.person, row.note)
        for group in statements.in_groups(alert_ids)
        for row in tx.execute(
            acknowledgements.select().where(acknowledgements.c.alert_id.in_(group))
        )
    }
