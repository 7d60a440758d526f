"""Maintenance windows."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from monitor.operations import maintenance
from monitor.operations.maintenance import NewWindow, WindowView
from monitor.operations.views import Page
from monitor.web.bodies import Body
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit
from monitor.web.requests import Number, request_in, takes_a

router = APIRouter(prefix="/api/v1/maintenance", tags=["maintenance"])


@router.get("")
def list_windows(
    fleet: FleetDep,
    include_past: Annotated[bool, Query(alias="all", description="Past ones too.")] = False,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
) -> Page[WindowView]:
    """Those that have not ended, newest first."""
    return maintenance.list_windows(fleet, include_past=include_past, cursor=cursor, limit=limit)


@router.post("", status_code=201, openapi_extra=takes_a(NewWindow))
def add_window(fleet: FleetDep, request: Request, body: Body) -> WindowView:
    """In the window no alert is raised, and readings count for no reference or statistic."""
    made = maintenance.add_window(fleet, request_in(body, NewWindow))
    request.state.made = made.model_dump_json(exclude_none=True)
    return made


@router.post("/{window_id}/end")
def end_window(fleet: FleetDep, window_id: Number) -> WindowView:
    """End it now. What has passed of it stays maintenance."""
    return maintenance.end_window(fleet, window_id)


@router.delete("/{window_id}", status_code=204)
def remove_window(fleet: FleetDep, window_id: Number) -> None:
    """As if it had never been: its readings count again."""
    maintenance.remove_window(fleet, window_id)
