"""Statistics of many links: one by one, or pooled."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

from pydantic import BaseModel

from monitor.compare.statistics.verdict import Word
from monitor.inventory.revisions import Link
from monitor.model.errors import NotFoundError
from monitor.operations.fleet import Fleet
from monitor.operations.stats import stats_of
from monitor.operations.stats_views import DEPTHS_DB, DirectionStats, LinkStats
from monitor.operations.views import Page, time_or_none

_MOST_REGIONS_NAMED = 20


class PooledExceedance(BaseModel):
    depth_db: float
    measured_pct: float | None
    lower_pct: float | None
    upper_pct: float | None
    # Both of the directions that have a prediction, so that they can be compared.
    predicted_pct: float | None
    measured_where_predicted_pct: float | None


class PooledStats(BaseModel):
    region: str | None
    from_time: str | None
    to_time: str | None
    links: int
    directions_with_data: int
    coverage: float
    exceedance: list[PooledExceedance]
    availability_lower_pct: float | None
    availability_upper_pct: float | None
    outage_s: float
    outage_upper_s: float
    directions_over_budget: int
    verdicts: dict[Word, int]


def links_in(fleet: Fleet, region: str | None) -> list[Link]:
    """In the order of their ids. A region's name may be in any letter case."""
    links = list(fleet.inventory().by_id.values())
    if region is None:
        return links
    wanted = region.strip().casefold()
    regions = [link.revisions[-1].design.region or "" for link in links]
    found = [link for link, own in zip(links, regions, strict=True) if own.casefold() == wanted]
    if not found:
        names = ", ".join(sorted(set(regions) - {""})[:_MOST_REGIONS_NAMED])
        hint = f"The regions are {names}." if names else "Give the link file a region column."
        raise NotFoundError(f"No link is in region {region[:200]!r}. {hint}")
    return found


def each_stats(
    fleet: Fleet, region: str | None, from_ms: int | None, to_ms: int | None
) -> Iterator[LinkStats]:
    return (stats_of(fleet, link, from_ms, to_ms) for link in links_in(fleet, region))


def page_of_stats(
    fleet: Fleet,
    region: str | None,
    period: tuple[int | None, int | None],
    cursor: str | None,
    limit: int,
) -> Page[LinkStats]:
    links = [link for link in links_in(fleet, region) if cursor is None or link.id > cursor]
    items = [stats_of(fleet, link, *period) for link in links[:limit]]
    return Page(items=items, next=items[-1].id if len(links) > limit else None)


def pooled_stats(
    fleet: Fleet, region: str | None, from_ms: int | None, to_ms: int | None
) -> PooledStats:
    """Every second of every direction counts alike."""
    means: defaultdict[tuple[str, float], _Mean] = defaultdict(_Mean)
    coverage, lower, upper = _Mean(), _Mean(), _Mean()
    verdicts: dict[Word, int] = dict.fromkeys(get_args(Word), 0)
    links = with_data = over_budget = 0
    outage_s = outage_upper_s = 0.0
    for link in each_stats(fleet, region, from_ms, to_ms):
        links += 1
        for own in link.directions.values():
            _add_exceedance(means, own)
            service = own.availability
            coverage.add(own.coverage, link.period_s)
            lower.add(service.lower_pct, service.coverage * link.period_s)
            upper.add(service.upper_pct, service.coverage * link.period_s)
            verdicts[own.verdict] += 1
            with_data += own.known_s > 0
            over_budget += (service.outage_s or 0) > service.budget_s
            outage_s += service.outage_s or 0
            outage_upper_s += service.outage_upper_s or 0
    names = list(PooledExceedance.model_fields)[1:]
    return PooledStats(
        region=region,
        from_time=time_or_none(from_ms),
        to_time=time_or_none(to_ms),
        links=links,
        directions_with_data=with_data,
        coverage=round(coverage.value or 0, 6),
        exceedance=[
            PooledExceedance(depth_db=db, **{name: means[name, db].value for name in names})
            for db in DEPTHS_DB
        ],
        availability_lower_pct=lower.value,
        availability_upper_pct=upper.value,
        outage_s=round(outage_s, 3),
        outage_upper_s=round(outage_upper_s, 3),
        directions_over_budget=over_budget,
        verdicts=verdicts,
    )


@dataclass(slots=True)
class _Mean:
    total: float = 0.0
    weight: float = 0.0

    def add(self, value: float | None, weight: float) -> None:
        if value is not None:
            self.total += value * weight
            self.weight += weight

    @property
    def value(self) -> float | None:
        return self.total / self.weight if self.weight else None


def _add_exceedance(means: defaultdict[tuple[str, float], _Mean], own: DirectionStats) -> None:
    for point in own.exceedance:
        depth_db, whole_s = point.depth_db, own.known_s + own.probable_outage_s
        means["measured_pct", depth_db].add(point.measured_pct, own.level_s)
        means["lower_pct", depth_db].add(point.lower_pct, whole_s)
        means["upper_pct", depth_db].add(point.upper_pct, whole_s)
        if point.predicted_pct is not None:
            means["predicted_pct", depth_db].add(point.predicted_pct, own.known_s)
            means["measured_where_predicted_pct", depth_db].add(point.measured_pct, own.level_s)
