"""Change what a link's erosion is measured from."""

from fastapi import APIRouter

from monitor.model.ends import Direction
from monitor.operations import references
from monitor.operations.detail import LinkDetail, show_link
from monitor.web.context import FleetDep

router = APIRouter(prefix="/api/v1/links/{link_id:path}/reference", tags=["references"])


@router.post("/reset")
def reset_reference(
    fleet: FleetDep, link_id: str, direction: Direction | None = None
) -> LinkDetail:
    """Forget the reference, and learn a new one."""
    references.reset_reference(fleet, link_id, direction)
    return show_link(fleet, link_id)


@router.post("/adopt")
def adopt_reference(
    fleet: FleetDep, link_id: str, direction: Direction | None = None
) -> LinkDetail:
    """Make today's clear-sky loss the reference."""
    references.adopt_reference(fleet, link_id, direction)
    return show_link(fleet, link_id)
