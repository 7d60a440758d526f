"""List alerts, and acknowledge them."""

from collections.abc import Iterable

from pydantic import BaseModel

from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.model.errors import NotFoundError
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.requests import Name, Note, Request
from monitor.operations.silences import Silenced
from monitor.operations.views import Page, read_cursor, time_or_none, write_cursor
from monitor.store import alerts, silences
from monitor.store.database import Transaction
from monitor.store.silences import Acknowledgement


class AlertView(BaseModel):
    id: int
    link: str
    direction: Direction
    kind: Kind
    severity: Severity
    origin: Origin
    raised_at: str
    cleared_at: str | None
    summary: str
    acknowledged_at: str | None
    acknowledged_by: str | None
    acknowledged_note: str | None
    silenced_until: str | None  # only an open alert is silenced


class Seen(Request):
    by: Name | None = None
    note: Note | None = None


class Marks:
    """What people have done about some alerts."""

    def __init__(self, tx: Transaction, found: Iterable[Alert]) -> None:
        self.seen = silences.acknowledged(tx, (each.id for each in found if each.id is not None))
        self.silenced = Silenced(tx, now_ms())


def view_of(alert: Alert, link_id: str, marks: Marks) -> AlertView:
    assert alert.id is not None
    seen = marks.seen.get(alert.id)
    is_open = alert.cleared_at_ms is None
    return AlertView(
        id=alert.id,
        link=link_id,
        direction=alert.direction,
        kind=alert.kind,
        severity=alert.severity,
        origin=alert.origin,
        raised_at=format_time(alert.raised_at_ms),
        cleared_at=time_or_none(alert.cleared_at_ms),
        summary=alert.summary,
        acknowledged_at=format_time(seen.time_ms) if seen else None,
        acknowledged_by=seen.person if seen else None,
        acknowledged_note=seen.note if seen else None,
        silenced_until=time_or_none(marks.silenced.until_ms(alert) if is_open else None),
    )


def list_alerts(
    fleet: Fleet,
    *,
    include_cleared: bool = False,
    link_id: str | None = None,
    kind: Kind | None = None,
    cursor: str | None = None,
    limit: int | None = None,
) -> Page[AlertView]:
    """Newest first."""
    with fleet.database.read() as tx:
        found = alerts.find(
            tx,
            include_cleared=include_cleared,
            link_key=None if link_id is None else fleet.inventory().link(link_id).key,
            kind=kind,
            before=read_cursor(cursor) if cursor else None,
            limit=None if limit is None else limit + 1,
        )
        marks = Marks(tx, found)
    by_key = fleet.inventory().by_key
    items = [view_of(alert, by_key[alert.link_key].id, marks) for alert in found[:limit]]
    if len(found) == len(items):
        return Page(items=items)
    return Page(items=items, next=write_cursor(found[-2].raised_at_ms, items[-1].id))


def acknowledge(fleet: Fleet, alert_id: int, seen: Seen) -> AlertView:
    """The first acknowledgement stands."""
    with fleet.database.write() as tx:
        first = Acknowledgement(now_ms(), seen.by or None, seen.note or None)
        if (key := silences.acknowledge(tx, alert_id, first)) is None:
            raise NotFoundError(
                f"There is no alert {alert_id}. `fadewatch alerts --all` shows their numbers."
            )
        own = alerts.find(tx, include_cleared=True, link_key=key)
        [alert] = [each for each in own if each.id == alert_id]
        marks = Marks(tx, [alert])
    return view_of(alert, fleet.inventory().by_key[key].id, marks)
