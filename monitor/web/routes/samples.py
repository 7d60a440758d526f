"""Samples in and out."""

import codecs
from typing import BinaryIO, cast

from fastapi import APIRouter

from monitor.model.ends import Direction
from monitor.operations import imports, samples
from monitor.operations.views import Page, read_period
from monitor.web.bodies import SpooledBody, read_spooled, takes
from monitor.web.context import DEFAULT_PAGE_SIZE, ContextDep, Cursor, FleetDep, From, Limit, To

router = APIRouter(prefix="/api/v1", tags=["samples"])


@router.post("/samples", openapi_extra=takes("application/json", "text/csv"))
def add_samples(context: ContextDep, body: SpooledBody) -> imports.SamplesImported:
    """JSON is judged as live data. Anything else is read as a history file, plain or gzip."""
    # Told by content, because `curl -d` calls everything a form.
    is_json = body.read(1024).removeprefix(codecs.BOM_UTF8).lstrip()[:1] in (b"{", b"[")
    body.seek(0)
    if is_json:
        return imports.take_posted(context.fleet, read_spooled(body), context.listening())
    return imports.import_history(context.fleet, cast(BinaryIO, body), imports.Progress())


@router.get("/links/{link_id:path}/samples")
def list_samples(
    fleet: FleetDep,
    link_id: str,
    direction: Direction | None = None,
    from_: From = None,
    to: To = None,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
) -> Page[samples.SampleView]:
    """Oldest first, each with the far end's TSL."""
    from_ms, to_ms = read_period(from_, to)
    return samples.list_samples(
        fleet,
        link_id,
        direction=direction,
        from_ms=from_ms,
        to_ms=to_ms,
        cursor=cursor,
        limit=limit,
    )
