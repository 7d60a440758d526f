"""Measure how long a direction spent at each fade depth.

Statistics may use hindsight, which alerts may not. Their baseline depends on the stored samples
alone, so they come out the same in whatever order history was imported.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.compare.medians import group_medians, row_medians
from monitor.compare.watch import ASSUMED_THRESHOLD_DBM
from monitor.model.readings import State
from monitor.model.series import Floats, Series, Times
from monitor.model.tally import BIN_COUNT, BINS_PER_DB, LOWEST_DEPTH_DB, DaySummary, Tally
from monitor.model.times import DAY_MS, HOUR_MS, LATEST_MS, MINUTE_MS

_BASELINE_HOURS_EACH_SIDE = 36  # must stay within the tally's CONTEXT_DAYS
_PACE_NEIGHBOURS = 5
_LATE_FACTOR = 1.5
_LONGEST_INTERVAL_MS = HOUR_MS
_LONE_SAMPLE_MS = MINUTE_MS


@dataclass(frozen=True, slots=True)
class Fades:
    """A direction's rows, without those that hold no reading."""

    rows: Series
    duration_ms: Times
    depth_db: Floats
    clear_sky_rsl_dbm: Floats
    clear_sky_loss_db: Floats

    def tally(self, from_ms: int, to_ms: int) -> Tally:
        """Right only if the samples reached CONTEXT_DAYS beyond the period on both sides."""
        own = self._rows_in(from_ms, to_ms)
        rows, duration_ms, depth_db = self.rows[own], self.duration_ms[own], self.depth_db[own]
        level, no_signal = rows.state == State.LEVEL, rows.state == State.NO_SIGNAL
        measured = ~np.isnan(depth_db)
        # The small addition keeps a depth of exactly 3 dB out of the bin below it.
        bins = np.floor((depth_db[measured] - LOWEST_DEPTH_DB) * BINS_PER_DB + 1e-6).astype(int)
        depth_ms = np.bincount(bins.clip(0, BIN_COUNT - 1), duration_ms[measured], BIN_COUNT)
        extremes = np.concatenate(
            [rows.column(name) for name in ("rsl_dbm", "rsl_min_dbm", "rsl_max_dbm")]
        )
        extremes = extremes[~np.isnan(extremes)]
        return Tally(
            samples=int(level.sum()),
            samples_without_tsl=int((level & np.isnan(rows.column("tsl_dbm"))).sum()),
            interval_records=int((rows.state == State.INTERVAL).sum()),
            no_signal_ms=int(duration_ms[no_signal].sum()),
            rsl_min_dbm=float(extremes.min()) if len(extremes) else None,
            rsl_max_dbm=float(extremes.max()) if len(extremes) else None,
            depth_ms=depth_ms.astype(np.int64),
        )

    def day_summary(self, day: int) -> DaySummary | None:
        period = day * DAY_MS, (day + 1) * DAY_MS
        own = self._rows_in(*period)
        if own.start == own.stop:
            return None
        rsl_dbm, loss_db = (
            _median(self.clear_sky_rsl_dbm[own]),
            _median(self.clear_sky_loss_db[own]),
        )
        return DaySummary(day, self.tally(*period), rsl_dbm, loss_db)

    def _rows_in(self, from_ms: int, to_ms: int) -> slice:
        return slice(*self.rows.time_ms.searchsorted((from_ms, to_ms)).tolist())


def measure_fades(samples: Series) -> Fades:
    """Depth is loss over its baseline. Where a sample has no TSL, the level stands in."""
    rows = samples[samples.state <= State.INTERVAL]
    rsl_dbm = rows.column("rsl_dbm")
    loss_db = rows.column("tsl_dbm") - rsl_dbm
    up = rsl_dbm > ASSUMED_THRESHOLD_DBM
    clear_rsl_dbm = _baseline(rows.time_ms, np.where(up, rsl_dbm, np.nan))
    clear_loss_db = _baseline(rows.time_ms, np.where(up, loss_db, np.nan))
    depth_db = loss_db - clear_loss_db
    depth_db = np.where(np.isnan(depth_db), clear_rsl_dbm - rsl_dbm, depth_db)
    instant = rows.state != State.INTERVAL
    duration_ms = np.zeros(len(rows), np.int64)
    duration_ms[instant] = durations_ms(rows.time_ms[instant])
    duration_ms = np.minimum(duration_ms, _until_failure_ms(rows, samples))
    return Fades(rows, duration_ms, depth_db, clear_rsl_dbm, clear_loss_db)


def durations_ms(time_ms: Times) -> Times:
    """The time that each sample speaks for: until the next, unless that one is late.

    The pace is judged on both sides, so that a change to faster or slower polling is no gap.
    """
    if not len(time_ms):
        return time_ms
    gaps_ms = np.diff(time_ms, append=np.inf)
    gaps_ms[gaps_ms > _LATE_FACTOR * _LONGEST_INTERVAL_MS] = np.nan
    padded = np.pad(gaps_ms, _PACE_NEIGHBOURS, constant_values=np.nan)
    neighbours = sliding_window_view(padded, _PACE_NEIGHBOURS)
    # Only a gap that stands out from those before it, or is unknown, can be late.
    shortest_ms = np.fmin.reduce([neighbours[: len(gaps_ms), k] for k in range(_PACE_NEIGHBOURS)])
    doubtful = np.flatnonzero(~(gaps_ms <= _LATE_FACTOR * shortest_ms))
    pace_ms = np.fmax(
        row_medians(neighbours[doubtful]), row_medians(neighbours[doubtful + _PACE_NEIGHBOURS + 1])
    )
    own_ms = gaps_ms[doubtful]
    late = (own_ms > _LATE_FACTOR * pace_ms) | np.isnan(own_ms)
    gaps_ms[doubtful] = np.where(late, pace_ms, own_ms)
    return np.nan_to_num(gaps_ms, nan=_LONE_SAMPLE_MS).astype(np.int64)


def _until_failure_ms(rows: Series, samples: Series) -> Times:
    """The time from each row to the next attempt of the same source that gave no reading."""
    until_ms = np.zeros(len(rows), np.int64)
    failed, from_radio = samples.state > State.INTERVAL, samples.column("is_reading") == 1
    failed &= ~(from_radio & (samples.state == State.EMPTY))  # a message with only the TSL
    for source in (from_radio, ~from_radio):
        failures_ms = np.append(samples.time_ms[failed & source], LATEST_MS)
        own = source[samples.state <= State.INTERVAL]
        until_ms[own] = failures_ms[failures_ms.searchsorted(rows.time_ms[own])] - rows.time_ms[own]
    return until_ms


def _baseline(time_ms: Times, values: Floats) -> Floats:
    """The median of the hourly medians around each sample. A median keeps a lasting step sharp."""
    hours = time_ms // HOUR_MS
    known_hours, medians = group_medians(hours, values)
    if not len(medians):
        return np.full(len(values), np.nan)
    first_hour = hours[0] - _BASELINE_HOURS_EACH_SIDE
    hourly = np.full(hours[-1] + _BASELINE_HOURS_EACH_SIDE - first_hour + 1, np.nan)
    hourly[known_hours - first_hour] = medians
    windows = sliding_window_view(hourly, 2 * _BASELINE_HOURS_EACH_SIDE + 1)
    baseline: Floats = row_medians(windows)[hours - hours[0]]
    return baseline


def _median(values: Floats) -> float | None:
    middle = float(row_medians(values[np.newaxis])[0])
    return None if np.isnan(middle) else round(middle, 3)
