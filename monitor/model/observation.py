"""What is known of a direction from its samples alone, before any design is held against it."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from monitor.model.readings import State
from monitor.model.reference import Source

Change = Literal["step", "drift", "improvement"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Erosion:
    """The clear-sky loss against its reference. Without TSL, the level stands in for the loss."""

    basis: Literal["loss", "level"]
    reference_db: float  # the loss, or the level with its sign turned
    reference_source: Source
    reference_ms: int
    erosion_db: float | None
    change: Change | None  # set while a lasting change stands
    onset_ms: int | None
    trend_db_a_month: float | None
    trend_uncertainty_db_a_month: float | None


@dataclass(slots=True, kw_only=True)
class Observation:
    # The newest sample in which the radio said what it receives.
    time_ms: int | None = None
    state: State | None = None
    rsl_dbm: float | None = None
    tsl_dbm: float | None = None
    modulation: str | None = None
    snr_db: float | None = None
    fresh_for_ms: int = 0
    is_silent: bool = False
    failure: str | None = None  # why there has been no reading since, if that is known
    clear_sky_rsl_dbm: float | None = None
    clear_sky_loss_db: float | None = None
    erosion: Erosion | None = None


class LastReading(NamedTuple):
    """The newest reading in which a radio said what it receives."""

    time_ms: int
    state: int
    rsl_dbm: float | None
    tsl_dbm: float | None
    snr_db: float | None
    modulation: str | None
    earlier_ms: int | None  # the reading before, whose TSL may lie nearer to the far end's RSL
    earlier_tsl_dbm: float | None
    arrived_ms: int | None  # None once the radio has been reported silent


class LastNumbers(NamedTuple):
    """The numbers of a LastReading, or arrays of those of many. NaN is unknown."""

    time_ms: Any
    state: Any
    rsl_dbm: Any
    tsl_dbm: Any
    snr_db: Any
    earlier_ms: Any
    earlier_tsl_dbm: Any
