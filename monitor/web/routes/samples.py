"""Samples in and out."""

import codecs
from collections.abc import Iterable
from typing import Annotated, BinaryIO, Literal, cast

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from monitor.collect.history.options import HistoryOptions
from monitor.model.ends import Direction
from monitor.operations import exports, imports, samples
from monitor.operations.views import Page, read_period
from monitor.web.bodies import SpooledBody, read_spooled, takes, takes_a_file
from monitor.web.context import DEFAULT_PAGE_SIZE, ContextDep, Cursor, FleetDep, From, Limit, To
from monitor.web.reading import DryRun, HistoryOptionsDep

router = APIRouter(prefix="/api/v1", tags=["samples"])

TableFormat = Annotated[Literal["csv", "yaml", "json"], Query(alias="format")]


@router.post("/samples", openapi_extra=takes("application/json", "text/csv"))
def add_samples(
    context: ContextDep, body: SpooledBody, options: HistoryOptionsDep, dry_run: DryRun = False
) -> imports.HistoryImported | imports.SamplesImported:
    """JSON without parameters is judged as live data. Anything else is read as a history file."""
    # Told by content, because `curl -d` calls everything a form.
    is_json = body.read(1024).removeprefix(codecs.BOM_UTF8).lstrip()[:1] in (b"{", b"[")
    body.seek(0)
    if is_json and not dry_run and options == HistoryOptions():
        return imports.take_posted(context.fleet, read_spooled(body), context.listening())
    return import_samples(context.fleet, body, options, dry_run)


@router.post("/samples/import", openapi_extra=takes_a_file())
def import_samples(
    fleet: FleetDep, body: SpooledBody, options: HistoryOptionsDep, dry_run: DryRun = False
) -> imports.HistoryImported:
    """The body is a history file in any format, JSON too."""
    stream, progress = cast(BinaryIO, body), imports.Progress()
    return imports.import_history(fleet, stream, progress, options=options, dry_run=dry_run)


# The exports stand apart from /links and /modes, below which any word may be an id.
@router.get("/export/links")
def export_links(fleet: FleetDep, kind: TableFormat = "csv") -> Response:
    """A link file with every revision and its date."""
    return _download([exports.export_links(fleet, kind)], "links", kind)


@router.get("/export/modes")
def export_modes(fleet: FleetDep, kind: TableFormat = "csv") -> Response:
    return _download([exports.export_modes(fleet, kind)], "modes", kind)


@router.get("/export/samples")
def export_samples(
    fleet: FleetDep,
    link: Annotated[list[str] | None, Query(description="Default: all links.")] = None,
    from_: From = None,
    to: To = None,
    kind: Annotated[Literal["csv", "json"], Query(alias="format")] = "csv",
) -> Response:
    """A history file with every row as it is stored."""
    pieces = exports.export_samples(fleet, kind, link or [], *read_period(from_, to))
    return _download(pieces, "samples", kind)


def _download(pieces: Iterable[bytes], name: str, kind: str) -> Response:
    return StreamingResponse(
        pieces,
        media_type="text/csv" if kind == "csv" else f"application/{kind}",
        headers={"Content-Disposition": f'attachment; filename="{name}.{kind}"'},
    )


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
