"""The log of changes."""

from fastapi import APIRouter

from monitor.operations import changes
from monitor.operations.views import Page
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit

router = APIRouter(prefix="/api/v1/changes", tags=["changes"])


@router.get("")
def list_changes(
    fleet: FleetDep, cursor: Cursor = None, limit: Limit = DEFAULT_PAGE_SIZE
) -> Page[changes.ChangeView]:
    """What the API and the commands have changed, newest first."""
    return changes.list_changes(fleet, cursor=cursor, limit=limit)
