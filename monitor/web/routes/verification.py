"""Verify and accept one link, or a roll-out."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query
from fastapi.responses import HTMLResponse

from monitor.model.errors import ConflictError
from monitor.operations.verification import Verification
from monitor.operations.verify import Terms, Verified, accept_link, roll_out, verify_link
from monitor.operations.views import Page, read_period
from monitor.web.context import Cursor, FleetDep, From, To
from monitor.web.report.page import POLICY, render_report, sheet_of

router = APIRouter(prefix="/api/v1", tags=["verification"])

_PAGE_SIZE = 100  # each link costs a day of samples
_ALSO_HTML: dict[int | str, dict[str, object]] = {200: {"content": {"text/html": {}}}}

Format = Annotated[Literal["json", "html"], Query(alias="format")]
Tolerance = Annotated[float | None, Query(description="Of the level against the design.")]
Region = Annotated[str | None, Query(description="Only this region's links.")]
Force = Annotated[bool, Query(description="Accept whatever the verdict.")]
Limit = Annotated[int, Query(ge=1, le=10_000, description="The most links in a page of JSON.")]


async def _terms(from_: From = None, to: To = None, tolerance_db: Tolerance = None) -> Terms:
    from_ms, to_ms = read_period(from_, to)
    return Terms(from_ms=from_ms, to_ms=to_ms, tolerance_db=tolerance_db)


TermsDep = Annotated[Terms, Depends(_terms)]


@router.get("/links/{link_id:path}/verification", response_model=Verification, responses=_ALSO_HTML)
def verify_one(
    fleet: FleetDep, link_id: str, terms: TermsDep, format_: Format = "json"
) -> Verification | HTMLResponse:
    """By default, the last 24 hours that hold data."""
    verified = verify_link(fleet, link_id, terms)
    return _html(render_report([sheet_of(verified)])) if format_ == "html" else verified.result


@router.post("/links/{link_id:path}/verification")
def accept_one(
    fleet: FleetDep, link_id: str, terms: TermsDep, force: Force = False
) -> Verification:
    """Store the result and pin the reference. 409 if the verdict does not allow that."""
    result = accept_link(fleet, link_id, terms, force=force).result
    if result.not_accepted:
        raise ConflictError(f"{result.id} was not accepted. {result.not_accepted} {result.summary}")
    return result


@router.get("/verification", response_model=Page[Verification], responses=_ALSO_HTML)
def verify_roll_out(
    fleet: FleetDep,
    terms: TermsDep,
    region: Region = None,
    format_: Format = "json",
    cursor: Cursor = None,
    limit: Limit = _PAGE_SIZE,
) -> Page[Verification] | HTMLResponse:
    """The report is not paged: it holds every link."""
    if format_ == "html":
        sheets = [sheet_of(verify_link(fleet, id_, terms)) for id_ in roll_out(fleet, region)]
        return _html(render_report(sheets, is_roll_out=True, region=region))
    return _page(roll_out(fleet, region, cursor), limit, lambda id_: verify_link(fleet, id_, terms))


@router.post("/verification")
def accept_roll_out(
    fleet: FleetDep,
    terms: TermsDep,
    region: Region = None,
    force: Force = False,
    cursor: Cursor = None,
    limit: Limit = _PAGE_SIZE,
) -> Page[Verification]:
    """Accept each link of the page that can be. The others say why in `not_accepted`."""
    ids = roll_out(fleet, region, cursor)
    return _page(ids, limit, lambda id_: accept_link(fleet, id_, terms, force=force))


def _page(ids: list[str], limit: int, verify: Callable[[str], Verified]) -> Page[Verification]:
    items = [verify(id_).result for id_ in ids[:limit]]
    return Page(items=items, next=items[-1].id if len(ids) > limit else None)


def _html(report: str) -> HTMLResponse:
    return HTMLResponse(report, headers={"Content-Security-Policy": POLICY})
