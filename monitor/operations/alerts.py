"""List alerts."""

from pydantic import BaseModel

from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.model.times import format_time
from monitor.operations.fleet import Fleet
from monitor.operations.views import Page, read_cursor, time_or_none, write_cursor
from monitor.store import alerts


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


def view_of(alert: Alert, link_id: str) -> AlertView:
    assert alert.id is not None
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
    by_key = fleet.inventory().by_key
    items = [view_of(alert, by_key[alert.link_key].id) for alert in found[:limit]]
    if len(found) == len(items):
        return Page(items=items)
    return Page(items=items, next=write_cursor(found[-2].raised_at_ms, items[-1].id))
