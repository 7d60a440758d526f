"""Live alerts whose raising or clearing has yet to be routed."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.model.times import now_ms
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.duty_tables import notices
from monitor.store.tables import alerts

_HAS_NEWS = notices.c.routes_json.is_(None) | alerts.c.cleared_at_ms.is_not(None)


@dataclass(frozen=True, slots=True)
class Notice:
    alert_id: int
    alert: Alert
    noted_ms: int
    cleared_live: bool
    told_routes: list[str] | None  # None while the raising has not been routed


def note(tx: Transaction, changed: Sequence[Alert]) -> None:
    """Nobody heard of an alert that a replay raised, so nobody is told when it clears."""
    cleared = {}
    for alert in changed:
        assert alert.id is not None, "save the alerts first"
        if alert.origin is Origin.LIVE:
            cleared[alert.id] = alert.cleared_at_ms is not None
    row = {"noted_ms": now_ms(), "cleared": False, "routes_json": None}
    statements.insert_new(tx, notices, [{"alert_id": id_, **row} for id_ in cleared])
    for group in statements.in_groups(id_ for id_ in cleared if cleared[id_]):
        change = notices.update().values(cleared=True, noted_ms=row["noted_ms"])
        tx.execute(change.where(notices.c.alert_id.in_(group)))


def with_news(tx: Transaction, claim: Iterable[int] | None = None) -> list[Notice]:
    """`claim` locks those alerts' notices, and leaves out any that another process holds."""
    query = sa.select(alerts, notices).join(notices).where(_HAS_NEWS).order_by(alerts.c.id)
    queries = [query]
    if claim is not None:
        # With the alert locked too, the judge cannot clear it between our reading and our writing.
        locking = query.with_for_update(key_share=True, skip_locked=True)
        queries = [locking.where(alerts.c.id.in_(ids)) for ids in statements.in_groups(claim)]
    return [
        Notice(
            row.id,
            Alert(
                id=row.id,
                link_key=row.link_key,
                direction=Direction(row.direction),
                kind=Kind(row.kind),
                severity=Severity(row.severity),
                origin=Origin(row.origin),
                raised_at_ms=row.raised_at_ms,
                cleared_at_ms=row.cleared_at_ms,
                summary=row.summary,
            ),
            row.noted_ms,
            row.cleared,
            json.loads(row.routes_json or "null"),
        )
        for each in queries
        for row in tx.execute(each)
    ]


def mark_told(tx: Transaction, routes_by_alert: Mapping[int, Sequence[str]]) -> None:
    rows = [{"id": id_, "told": json.dumps(routes)} for id_, routes in routes_by_alert.items()]
    if rows:
        change = notices.update().where(notices.c.alert_id == sa.bindparam("id"))
        tx.execute(change.values(routes_json=sa.bindparam("told")), rows)


def finish(tx: Transaction, alert_ids: Iterable[int]) -> None:
    statements.delete(tx, notices, [{"alert_id": id_} for id_ in alert_ids])
