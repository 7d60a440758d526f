"""Fade statistics and fade events."""

from fastapi import APIRouter

from monitor.operations import stats
from monitor.operations.views import read_period
from monitor.web.context import FleetDep, From, To

router = APIRouter(prefix="/api/v1", tags=["statistics"])


@router.get("/links/{link_id:path}/stats")
def link_stats(fleet: FleetDep, link_id: str, from_: From = None, to: To = None) -> stats.LinkStats:
    return stats.link_stats(fleet, link_id, *read_period(from_, to))
