"""The data of the pages: the fleet at a glance, and history thinned for charts."""

from typing import Annotated

from fastapi import APIRouter, Query

from monitor.model.alerts import Kind
from monitor.operations import charts, overview
from monitor.operations.views import read_period
from monitor.web.context import Cursor, FleetDep, From, Limit, To

router = APIRouter(prefix="/api/v1", tags=["overview"])

Search = Annotated[
    str, Query(max_length=200, description="Words that the id, names, region or hosts must hold.")
]
Points = Annotated[
    int,
    Query(ge=charts.FEWEST_POINTS, le=charts.MOST_POINTS, description="The most in a direction."),
]


@router.get("/fleet")
def fleet_overview(
    fleet: FleetDep,
    *,
    search: Search = "",
    region: str | None = None,
    condition: overview.Condition | None = None,
    kind: Annotated[Kind | None, Query(description="Of an open alert.")] = None,
    order: overview.Order = "worst",
    with_map: Annotated[bool, Query(alias="map", description="Add coordinates.")] = False,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> overview.Overview:
    """Worst first. The order moves with the margins, so use /links to walk through every link."""
    wanted = overview.Filter(search=search, region=region, condition=condition, kind=kind)
    return overview.overview(
        fleet, wanted, order=order, cursor=cursor, limit=limit, with_map=with_map
    )


@router.get("/series")
def thinned_series(
    fleet: FleetDep,
    link: str,
    from_: From = None,
    to: To = None,
    points: Points = charts.DEFAULT_POINTS,
) -> charts.LinkSeries:
    """Level, loss and modulation. Thinning keeps the deepest fade of every slice of time."""
    return charts.link_series(fleet, link, *read_period(from_, to), points)


@router.get("/clear-sky")
def daily_clear_sky(fleet: FleetDep, link: str) -> charts.ClearSkyHistory:
    """The clear-sky level and loss of each day, oldest first."""
    return charts.clear_sky_history(fleet, link)
