"""Links: status and designs."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from monitor.inventory.link_file import design_from_fields
from monitor.model.errors import InputError
from monitor.operations import detail, links, status
from monitor.operations.views import Page, read_time
from monitor.web.bodies import Body, file_name, json_object, takes, takes_a_file
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, Limit
from monitor.web.reading import DryRun, FileOptionsDep

router = APIRouter(prefix="/api/v1/links", tags=["links"])

ValidFrom = Annotated[str | None, Query(description="When a changed design starts. Default: now.")]
Correct = Annotated[bool, Query(description="Overwrite the design in force, and judge again.")]


@router.get("")
def list_links(
    fleet: FleetDep, cursor: Cursor = None, limit: Limit = DEFAULT_PAGE_SIZE
) -> Page[status.LinkStatus]:
    return status.list_links(fleet, cursor=cursor, limit=limit)


@router.post("", status_code=201, openapi_extra=takes("application/json"))
def create_link(fleet: FleetDep, body: Body, response: Response) -> detail.LinkDetail:
    """The body is one object with the columns of the link file."""
    design = design_from_fields(json_object(body))
    links.save_designs(fleet, [design], only_new=True)
    response.headers["Location"] = f"{router.prefix}/{quote(design.id, safe='')}"
    return detail.show_link(fleet, design.id)


@router.post("/import", openapi_extra=takes_a_file())
def import_links(
    fleet: FleetDep,
    request: Request,
    body: Body,
    options: FileOptionsDep,
    valid_from: ValidFrom = None,
    correct: Correct = False,
    dry_run: DryRun = False,
) -> links.LinksPreview | links.LinksSaved:
    """The body is a link file. All of it is imported, or none."""
    name = file_name(request, "links")
    valid_from_ms = read_time("valid_from", valid_from)
    return links.import_links(
        fleet,
        body,
        name,
        valid_from_ms=valid_from_ms,
        correct=correct,
        options=options,
        dry_run=dry_run,
    )


@router.get("/{link_id:path}")
def show_link(fleet: FleetDep, link_id: str) -> detail.LinkDetail:
    return detail.show_link(fleet, link_id)


@router.put("/{link_id:path}", openapi_extra=takes("application/json"))
def replace_link(
    fleet: FleetDep,
    link_id: str,
    body: Body,
    valid_from: ValidFrom = None,
    correct: Correct = False,
) -> detail.LinkDetail:
    """Create the link, or give it this design in place of the one that it has."""
    design = design_from_fields({"id": link_id} | json_object(body))
    if design.id != link_id:
        raise InputError(f"The body's id is {design.id!r}, and the path's is {link_id!r}.")
    valid_from_ms = read_time("valid_from", valid_from)
    links.save_designs(fleet, [design], valid_from_ms=valid_from_ms, correct=correct)
    return detail.show_link(fleet, link_id)


@router.delete("/{link_id:path}", status_code=204)
def delete_link(fleet: FleetDep, link_id: str) -> None:
    """Stop watching the link. Its history stays, and returns if the id is used again."""
    links.retire_link(fleet, link_id)
