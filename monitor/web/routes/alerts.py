"""Alerts."""

from typing import Annotated

from fastapi import APIRouter, Query

from monitor.model.alerts import Kind
from monitor.operations import alerts
from monitor.operations.views import Page
from monitor.web.bodies import Body
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit
from monitor.web.requests import Number, request_in, takes_a

router = APIRouter(prefix="/api/v1/alerts", tags=["alerts"])


@router.get("")
def list_alerts(
    fleet: FleetDep,
    include_cleared: Annotated[bool, Query(alias="all", description="Cleared ones too.")] = False,
    link: str | None = None,
    kind: Kind | None = None,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
) -> Page[alerts.AlertView]:
    """Newest first."""
    return alerts.list_alerts(
        fleet, include_cleared=include_cleared, link_id=link, kind=kind, cursor=cursor, limit=limit
    )


@router.post("/{alert_id}/acknowledge", openapi_extra=takes_a(alerts.Seen, required=False))
def acknowledge(fleet: FleetDep, alert_id: Number, body: Body) -> alerts.AlertView:
    """Record that someone has seen the alert. The first acknowledgement stands."""
    return alerts.acknowledge(fleet, alert_id, request_in(body, alerts.Seen))
