"""Silences."""

from fastapi import APIRouter, Request

from monitor.operations import silences
from monitor.operations.silences import NewSilence, SilenceView
from monitor.operations.views import Page
from monitor.web.bodies import Body
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit
from monitor.web.requests import Number, request_in, takes_a

router = APIRouter(prefix="/api/v1/silences", tags=["alerts"])


@router.get("")
def list_silences(
    fleet: FleetDep, cursor: Cursor = None, limit: Limit = DEFAULT_PAGE_SIZE
) -> Page[SilenceView]:
    """Those in force, newest first."""
    return silences.list_silences(fleet, cursor=cursor, limit=limit)


@router.post("", status_code=201, openapi_extra=takes_a(NewSilence))
def add_silence(fleet: FleetDep, request: Request, body: Body) -> SilenceView:
    """Hold notifications back. The alerts are raised and shown as ever."""
    made = silences.add_silence(fleet, request_in(body, NewSilence))
    request.state.made = made.model_dump_json(exclude_none=True)
    return made


@router.delete("/{silence_id}", status_code=204)
def remove_silence(fleet: FleetDep, silence_id: Number) -> None:
    silences.remove_silence(fleet, silence_id)
