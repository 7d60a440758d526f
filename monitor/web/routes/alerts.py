"""Alerts."""

from typing import Annotated

from fastapi import APIRouter, Query

from monitor.model.alerts import Kind
from monitor.operations import alerts
from monitor.operations.views import Page
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit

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
