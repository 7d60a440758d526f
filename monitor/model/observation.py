"""What is known of a direction from its samples alone, before any design is held against it."""

from dataclasses import dataclass

from monitor.model.readings import State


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
    failure: str | None = None  # why there has been no reading since, if that is known
    clear_sky_rsl_dbm: float | None = None
    clear_sky_loss_db: float | None = None
