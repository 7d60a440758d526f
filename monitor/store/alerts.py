"""Open and past alerts."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.tables import alerts

_IS_OPEN = alerts.c.cleared_at_ms.is_(None)


def open_by_link(tx: Transaction, link_keys: Iterable[int]) -> defaultdict[int, list[Alert]]:
    found = defaultdict(list)
    for group in statements.in_groups(link_keys):
        for row in tx.execute(alerts.select().where(_IS_OPEN, alerts.c.link_key.in_(group))):
            found[row.link_key].append(_alert(row))
    return found


def find(
    tx: Transaction,
    *,
    include_cleared: bool,
    link_key: int | None = None,
    kind: Kind | None = None,
    before: tuple[int, int] | None = None,
    limit: int | None = None,
) -> list[Alert]:
    """Newest first. `before` is the (raised_at_ms, id) at which the last page ended."""
    query = alerts.select().order_by(alerts.c.raised_at_ms.desc(), alerts.c.id.desc()).limit(limit)
    if not include_cleared:
        query = query.where(_IS_OPEN)
    if link_key is not None:
        query = query.where(alerts.c.link_key == link_key)
    if kind is not None:
        query = query.where(alerts.c.kind == kind.value)
    if before is not None:
        query = query.where(sa.tuple_(alerts.c.raised_at_ms, alerts.c.id) < before)
    return [_alert(row) for row in tx.execute(query)]


def save(tx: Transaction, changed: Iterable[Alert]) -> None:
    """New alerts get ids. They go last, so that one is cleared before its successor opens."""
    for alert in sorted(changed, key=lambda alert: alert.id is None):
        values = asdict(alert)
        if values.pop("id") is None:
            alert.id = tx.execute(alerts.insert(), values).inserted_primary_key[0]  # type: ignore[index]
        else:
            tx.execute(alerts.update().where(alerts.c.id == alert.id).values(values))


def withdraw(tx: Transaction, mistaken: Iterable[Alert]) -> None:
    statements.delete(tx, alerts, [{"id": alert.id} for alert in mistaken])


def _alert(row: Any) -> Alert:
    return Alert(
        id=row.id,
        link_key=row.link_key,
        direction=Direction(row.direction),
        kind=Kind(row.kind),
        severity=Severity(row.severity),
        origin=Origin(row.origin),
        raised_at_ms=row.raised_at_ms,
        cleared_at_ms=row.cleared_at_ms,
        summary=row.summary,
    )
