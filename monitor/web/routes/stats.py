"""Fade statistics and fade events."""

from collections.abc import Iterable
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from monitor.compare.statistics.events import FadeKind
from monitor.model.ends import Direction
from monitor.operations import events, stats, stats_csv, stats_fleet
from monitor.operations.stats_views import LinkStats
from monitor.operations.views import Page, read_period
from monitor.web.context import DEFAULT_PAGE_SIZE, Cursor, FleetDep, From, Limit, To

router = APIRouter(prefix="/api/v1", tags=["statistics"])

Format = Annotated[Literal["json", "csv"], Query(alias="format", description="CSV is not paged.")]
Region = Annotated[str | None, Query(description="Only the links of this region.")]
_STATS_PAGE_SIZE = 100


@router.get("/links/{link_id:path}/stats", response_model=LinkStats)
def link_stats(
    fleet: FleetDep, link_id: str, from_: From = None, to: To = None, form: Format = "json"
) -> LinkStats | Response:
    found = stats.link_stats(fleet, link_id, *read_period(from_, to))
    return found if form == "json" else _csv("stats", stats_csv.stats_csv([found]))


@router.get("/stats", response_model=Page[LinkStats])
def list_stats(
    fleet: FleetDep,
    *,
    region: Region = None,
    from_: From = None,
    to: To = None,
    cursor: Cursor = None,
    limit: Limit = _STATS_PAGE_SIZE,
    form: Format = "json",
) -> Page[LinkStats] | Response:
    """Link by link, in the order of their ids."""
    period = read_period(from_, to)
    if form == "csv":
        return _csv("stats", stats_csv.stats_csv(stats_fleet.each_stats(fleet, region, *period)))
    return stats_fleet.page_of_stats(fleet, region, period, cursor, limit)


@router.get("/stats/pooled", response_model=stats_fleet.PooledStats)
def pooled_stats(
    fleet: FleetDep, region: Region = None, from_: From = None, to: To = None, form: Format = "json"
) -> stats_fleet.PooledStats | Response:
    """All the links, or those of a region, taken together."""
    found = stats_fleet.pooled_stats(fleet, region, *read_period(from_, to))
    return found if form == "json" else _csv("pooled-stats", stats_csv.pooled_csv(found))


@router.get("/events", response_model=Page[events.EventView])
def list_events(
    fleet: FleetDep,
    *,
    link: str | None = None,
    region: Region = None,
    direction: Direction | None = None,
    kind: FadeKind | None = None,
    from_: From = None,
    to: To = None,
    min_depth_db: float = 0,
    min_length_s: float = 0,
    cursor: Cursor = None,
    limit: Limit = DEFAULT_PAGE_SIZE,
    form: Format = "json",
) -> Page[events.EventView] | Response:
    """The fade events that start in the period, newest first."""
    from_ms, to_ms = read_period(from_, to)
    search = events.Search(
        link_id=link,
        region=region,
        direction=direction,
        kind=kind,
        from_ms=from_ms,
        to_ms=to_ms,
        min_depth_db=min_depth_db,
        min_length_s=min_length_s,
    )
    if form == "csv":
        return _csv("events", stats_csv.events_csv(events.list_events(fleet, search).items))
    return events.list_events(fleet, search, cursor=cursor, limit=limit)


def _csv(name: str, parts: Iterable[str]) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response("".join(parts), media_type="text/csv", headers=headers)
