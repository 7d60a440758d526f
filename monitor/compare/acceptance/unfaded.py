"""Find the part of a window that is free of weather, and say how far it can be trusted.

Weather adds loss and is unsteady. So the unfaded part is the best steady part, and the less there
is of it, the more of a shortfall may still be rain.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.compare.medians import group_medians
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Series, Times
from monitor.model.times import HOUR_MS, MINUTE_MS

BIN_MS = 5 * MINUTE_MS
LEAST_MS = 15 * MINUTE_MS
FIRM_MS = 3 * HOUR_MS
ROUNDING_DB = 1e-6

_RUN_BINS = LEAST_MS // BIN_MS
_POLL_JITTER_MS = MINUTE_MS
_SLOWEST_POLL_MS = 15 * MINUTE_MS
_LEAST_SLOW_LEVELS = 10
_STEADY_DB = 1.0  # many radios report whole decibels
_NEAR_DB = 1.5
_BEST_QUANTILE = 0.1
_STEP_DB = 3.0
_FLAT_DB = 0.5
_WET_ANTENNA_DB = 1.5
_STEADY_RAIN_DB = 4.0
_UNEVEN_RAIN_DB = 10.0


@dataclass(frozen=True, slots=True)
class Track:
    """A direction's levels, and the medians of their loss in five-minute bins."""

    levels: Series
    has_tsl: bool
    loss_db: Floats  # of each level; without TSL, the level with its sign turned
    bin_of_level: Times
    bin_start_ms: Times
    bin_loss_db: Floats
    interval_ms: float

    def duration_ms(self, levels: int) -> float:
        return levels * self.interval_ms


@dataclass(frozen=True, slots=True)
class Unfaded:
    is_unfaded: Mask  # for each level of the track
    loss_db: float  # in the track's terms
    rsl_dbm: float
    tsl_dbm: float | None
    duration_ms: float
    doubt_db: float  # how much better the true level may be
    since_ms: int | None  # set where the level stepped up for good, and only the rest counts

    @property
    def is_firm(self) -> bool:
        return self.duration_ms >= FIRM_MS - _POLL_JITTER_MS


def track_of(samples: Series) -> Track | None:
    """None if there is no level. A min/max record stands for the middle of its range."""
    columns = dict(samples.columns)
    for name in ("rsl", "tsl"):
        middle_dbm = (samples.column(f"{name}_min_dbm") + samples.column(f"{name}_max_dbm")) / 2
        own_dbm = samples.column(f"{name}_dbm")
        columns[f"{name}_dbm"] = np.where(np.isnan(own_dbm), middle_dbm, own_dbm)
    is_level = ~np.isnan(columns["rsl_dbm"]) & (samples.state != State.NO_SIGNAL)
    if not is_level.any():
        return None
    is_paired = is_level & ~np.isnan(columns["tsl_dbm"])
    has_tsl = bool(2 * is_paired.sum() >= is_level.sum())
    levels = Series(samples.time_ms, samples.state, columns)[is_paired if has_tsl else is_level]
    loss_db = (levels.column("tsl_dbm") if has_tsl else 0) - levels.column("rsl_dbm")
    numbers = (levels.time_ms - levels.time_ms[0]) // BIN_MS
    bins, bin_loss_db = group_medians(numbers, loss_db)
    return Track(
        levels=levels,
        has_tsl=has_tsl,
        loss_db=loss_db,
        bin_of_level=bins.searchsorted(numbers),
        bin_start_ms=levels.time_ms[0] + bins * BIN_MS,
        bin_loss_db=bin_loss_db,
        interval_ms=_interval_ms(levels.time_ms),
    )


def is_long_enough(track: Track) -> bool:
    if track.interval_ms > BIN_MS + _POLL_JITTER_MS:
        return len(track.levels) >= _LEAST_SLOW_LEVELS
    covered_ms = track.duration_ms(len(track.levels))
    return len(track.bin_loss_db) >= _RUN_BINS and covered_ms >= LEAST_MS - _POLL_JITTER_MS


def find_unfaded(track: Track) -> Unfaded | None:
    """None if the best part of the window is too short or never steady."""
    if not is_long_enough(track):
        return None
    first = _last_step_up(track.bin_loss_db)
    loss_db = track.bin_loss_db[first:]
    runs = sliding_window_view(loss_db, _RUN_BINS)
    is_steady_run = np.ptp(runs, axis=1) <= _STEADY_DB + ROUNDING_DB
    is_steady = np.convolve(is_steady_run, np.ones(_RUN_BINS)) > 0
    is_near = np.abs(loss_db - np.quantile(loss_db, _BEST_QUANTILE)) <= _NEAR_DB + ROUNDING_DB
    is_dry = is_steady & is_near
    if is_dry.sum() < _RUN_BINS:
        return None
    is_unfaded = np.concatenate([np.zeros(first, bool), is_dry])[track.bin_of_level]
    unfaded_db = float(np.median(track.loss_db[is_unfaded]))
    duration_ms = track.duration_ms(int(is_unfaded.sum()))
    doubt_db = _rain_doubt_db(loss_db, is_dry, duration_ms)
    if duration_ms < HOUR_MS and (wander_db := _wander_db(track, is_unfaded)) > _STEADY_DB:
        doubt_db = _UNEVEN_RAIN_DB if wander_db <= _STEP_DB else np.inf
    # A quarter of an hour that was clearly better may have been the only dry one.
    better_db = unfaded_db - float(runs.max(axis=1).min())
    dry = _at_present_power(track.levels[is_unfaded])
    return Unfaded(
        is_unfaded=is_unfaded,
        loss_db=unfaded_db,
        rsl_dbm=float(np.median(dry.column("rsl_dbm"))),
        tsl_dbm=float(np.median(dry.column("tsl_dbm"))) if track.has_tsl else None,
        duration_ms=duration_ms,
        doubt_db=max(doubt_db, better_db if better_db > _NEAR_DB + ROUNDING_DB else 0.0),
        since_ms=int(track.bin_start_ms[first]) if first else None,
    )


def _at_present_power(dry: Series) -> Series:
    """A change of power leaves the loss alone. After one, only the last hour tells the level."""
    last_hour = dry[dry.time_ms > dry.time_ms[-1] - HOUR_MS]
    change_db = np.median(last_hour.column("tsl_dbm")) - np.median(dry.column("tsl_dbm"))
    return last_hour if abs(change_db) >= _STEP_DB - ROUNDING_DB else dry


def _interval_ms(time_ms: Times) -> float:
    """The mean time between levels, without the gaps. Polls may come faster in a fade."""
    steps_ms = np.diff(time_ms)
    if not len(steps_ms):
        return 0.0
    usual_ms = min(float(np.median(steps_ms)), _SLOWEST_POLL_MS)
    return float(np.where(steps_ms > max(2 * usual_ms, BIN_MS), usual_ms, steps_ms).mean())


def _last_step_up(loss_db: Floats) -> int:
    """The bin from which the level is clearly better than it mostly was, as after alignment."""
    newest_db = float(np.median(loss_db[-_RUN_BINS:]))
    worse = np.flatnonzero(loss_db > newest_db + _NEAR_DB)
    first = int(worse[-1]) + 1 if len(worse) else 0
    if not first or len(loss_db) - first < _RUN_BINS:
        return 0
    return first if np.quantile(loss_db[:first], _BEST_QUANTILE) >= newest_db + _STEP_DB else 0


def _rain_doubt_db(loss_db: Floats, is_dry: Mask, dry_ms: float) -> float:
    share, is_long = is_dry.mean(), dry_ms >= FIRM_MS - _POLL_JITTER_MS
    if share < 0.5:
        return _STEADY_RAIN_DB if _has_dry_spell(loss_db, is_dry) else _UNEVEN_RAIN_DB
    is_flat = np.ptp(np.quantile(loss_db, [0.05, 0.95])) <= _FLAT_DB + ROUNDING_DB
    if dry_ms >= 2 * FIRM_MS or (is_long and is_flat):
        return 0.0
    if is_long or is_flat:
        return _WET_ANTENNA_DB
    return _STEADY_RAIN_DB if share >= 0.9 else _UNEVEN_RAIN_DB


def _has_dry_spell(loss_db: Floats, is_dry: Mask) -> bool:
    """Lulls in rain can add up to hours, but they are not flat for hours on end."""
    bins = FIRM_MS // BIN_MS
    if len(loss_db) < bins:
        return False
    ranges_db = np.ptp(sliding_window_view(np.where(is_dry, loss_db, np.nan), bins), axis=1)
    return bool((ranges_db <= _STEADY_DB + ROUNDING_DB).any())


def _wander_db(track: Track, is_unfaded: Mask) -> float:
    """A few bins of rain can agree by chance. Its three-minute means seldom do."""
    minutes = track.levels.time_ms[is_unfaded] // MINUTE_MS
    _, loss_db = group_medians(minutes, track.loss_db[is_unfaded])
    return round(float(np.ptp(np.convolve(loss_db, np.ones(3) / 3, "valid"))), 3)
