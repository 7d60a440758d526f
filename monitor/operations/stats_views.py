"""The answers of `stats`. docs/statistics.md explains each key."""

from typing import Literal

from pydantic import BaseModel

from monitor.compare.statistics.verdict import Word
from monitor.inventory.design import Method
from monitor.model.ends import Direction

DEPTHS_DB = (3, 5, 10, 15, 20, 25, 30, 35, 40)


class Exceedance(BaseModel):
    depth_db: float
    measured_pct: float | None  # of the time with a level
    # These two also take in min/max records, no signal and probable outages.
    lower_pct: float | None
    upper_pct: float | None
    predicted_pct: float | None  # of an average year: rain plus multipath
    rain_range: str | None  # anything but "in" or "no_rain" marks an extrapolation


class WorstMonth(BaseModel):
    depth_db: float
    month: str | None  # None if no month reached the depth
    coverage: float | None  # of that whole calendar month
    measured_pct: float | None
    predicted_pct: float | None  # of the average worst month


class Ratio(BaseModel):
    depth_db: float
    value: float | None
    lower: float
    upper: float | None


class Availability(BaseModel):
    source: Literal["uas", "estimate", "mixed"] | None
    coverage: float
    threshold_dbm: float | None
    measured_pct: float | None
    lower_pct: float | None
    upper_pct: float | None
    predicted_pct: float | None
    target_pct: float
    outage_s: float | None
    outage_upper_s: float | None
    budget_s: float
    budget_spent_pct: float | None
    year_budget_s: float
    year_budget_spent_pct: float | None


class ModeShare(BaseModel):
    modulation: str
    measured_s: float
    measured_pct: float | None
    predicted_pct: float | None
    capacity_mbps: float | None


class Modulation(BaseModel):
    coverage: float
    modes: list[ModeShare]


class Capacity(BaseModel):
    source: Literal["radio", "mode_table"] | None
    coverage: float
    mean_mbps: float | None
    predicted_mean_mbps: float | None


class DirectionStats(BaseModel):
    samples: int
    interval_records: int
    coverage: float  # the share of the period, 0 to 1, for which the level or its loss is known
    known_s: float
    level_s: float
    no_signal_s: float
    probable_outage_s: float
    rsl_min_dbm: float | None
    rsl_max_dbm: float | None
    deepest_fade_db: float | None
    basis: Literal["loss", "level", "mixed"] | None  # "level" where there was no TSL
    exceedance: list[Exceedance]
    worst_month: list[WorstMonth]
    availability: Availability
    modulation: Modulation
    capacity: Capacity
    verdict: Word
    verdict_reason: str
    ratio: Ratio | None
    unknown: dict[str, str]


class LinkStats(BaseModel):
    id: str
    region: str | None
    from_time: str | None
    to_time: str | None
    period_s: float  # without maintenance, and without what is still to come
    maintenance_s: float
    method: Method  # of the prediction at the end of the period
    directions: dict[Direction, DirectionStats]


def share(part_ms: float, whole_ms: float) -> float:
    """A coverage."""
    return round(min(part_ms / whole_ms, 1.0), 6) if whole_ms > 0 else 0.0


def percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole > 0 else None
