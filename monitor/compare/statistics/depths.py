"""Fade depth, from a baseline that may use hindsight.

The baseline depends on the stored samples alone, so depths come out the same in whatever order
history was imported.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.compare.medians import group_medians, row_medians
from monitor.compare.statistics.durations import (
    covered_ms,
    gaps_after_ms,
    reading_durations_ms,
    record_durations_ms,
)
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Series, Times
from monitor.model.tally import LONGEST_FADE_OUT_MS, NOISE_DBM
from monitor.model.times import HOUR_MS

DEEP_FADE_DB = 10.0
ROUNDING_DB = 1e-6
_BASELINE_HOURS_EACH_SIDE = 36  # must stay within the tally's CONTEXT_DAYS


@dataclass(frozen=True, slots=True)
class Depths:
    """Either a direction's readings or its min/max records. NaN is unknown."""

    rows: Series
    start_ms: Times
    duration_ms: Times
    gap_ms: Times  # after the row, if it was deep in a fade or down
    rsl_dbm: Floats  # of a record, the lowest
    depth_db: Floats  # of a record, its lowest against the usual lowest
    clear_sky_rsl_dbm: Floats
    clear_sky_loss_db: Floats

    def rows_in(self, from_ms: int, to_ms: int) -> slice:
        return slice(*self.start_ms.searchsorted((from_ms, to_ms)).tolist())

    @property
    def is_down(self) -> Mask:
        """As far as can be told without the design."""
        return _is_down(self.rows, self.rsl_dbm)

    def led_in_from_db(self) -> Floats:
        """For each row that is down, the depth of the deep fade that led into it, if one did."""
        down, from_db = np.flatnonzero(self.is_down), np.full(len(self.rows), np.nan)
        up = np.append(-1, np.flatnonzero(~self.is_down))
        before = up[up.searchsorted(down) - 1]
        led_in = (before >= 0) & (self.depth_db[before] >= DEEP_FADE_DB - ROUNDING_DB)
        led_in &= self.start_ms[down] - self.start_ms[before] <= LONGEST_FADE_OUT_MS
        from_db[down[led_in]] = self.depth_db[before[led_in]]
        return from_db


def reading_depths(samples: Series) -> Depths:
    """Depth is loss over its baseline. Where a sample has no TSL, the level stands in."""
    rows = samples[samples.state <= State.NO_SIGNAL]
    rsl_dbm = rows.column("rsl_dbm")
    loss_db = rows.column("tsl_dbm") - rsl_dbm
    clear_rsl_dbm, clear_loss_db = _baselines(rows.time_ms, rsl_dbm, loss_db)
    depth_db = _either(loss_db - clear_loss_db, clear_rsl_dbm - rsl_dbm)
    duration_ms = reading_durations_ms(rows, samples)
    gap_ms = np.zeros(len(rows), np.int64)
    deep = (depth_db >= DEEP_FADE_DB - ROUNDING_DB) | _is_down(rows, rsl_dbm)
    if deep.any():
        gap_ms[deep] = gaps_after_ms((rows.time_ms + duration_ms)[deep], samples)
    return Depths(
        rows, rows.time_ms, duration_ms, gap_ms, rsl_dbm, depth_db, clear_rsl_dbm, clear_loss_db
    )


def record_depths(samples: Series, readings: Depths) -> tuple[Depths, Floats, Floats]:
    """The min/max records, with the least and the most that the depth can have been in each.

    The clear-sky level too is known only between bounds, so each extreme is held against the
    usual value of the other. A record speaks only for the time that no reading does.
    """
    rows = samples[samples.state == State.INTERVAL]
    whole_ms = record_durations_ms(rows.time_ms)
    start_ms = np.maximum.accumulate(rows.time_ms - whole_ms)
    heard_until_ms = readings.start_ms + readings.duration_ms + readings.gap_ms
    heard_ms = covered_ms(readings.start_ms, heard_until_ms, start_ms, rows.time_ms)
    low_dbm, high_dbm = rows.column("rsl_min_dbm"), rows.column("rsl_max_dbm")
    worst_db = _either(rows.column("tsl_max_dbm"), rows.column("tsl_dbm")) - low_dbm
    best_db = _either(rows.column("tsl_min_dbm"), rows.column("tsl_dbm")) - high_dbm
    usual_low_dbm, usual_worst_db = _baselines(start_ms, low_dbm, worst_db)
    usual_high_dbm, usual_best_db = _baselines(start_ms, high_dbm, best_db)
    records = Depths(
        rows,
        start_ms,
        np.maximum(rows.time_ms - start_ms - heard_ms, 0),
        np.zeros(len(rows), np.int64),
        low_dbm,
        _either(worst_db - usual_worst_db, usual_low_dbm - low_dbm),
        (usual_low_dbm + usual_high_dbm) / 2,
        (usual_worst_db + usual_best_db) / 2,
    )
    least_db = _either(best_db - usual_worst_db, usual_low_dbm - high_dbm)
    most_db = _either(worst_db - usual_best_db, usual_high_dbm - low_dbm)
    # A file with only the minimum has no other clear-sky level to offer.
    return records, least_db, _either(most_db, records.depth_db)


def _is_down(rows: Series, rsl_dbm: Floats) -> Mask:
    down: Mask = (rows.state == State.NO_SIGNAL) | (rsl_dbm < NOISE_DBM)
    return down


def _either(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _baselines(time_ms: Times, rsl_dbm: Floats, loss_db: Floats) -> tuple[Floats, Floats]:
    up = rsl_dbm > NOISE_DBM
    level_dbm = _baseline(time_ms, np.where(up, rsl_dbm, np.nan))
    return level_dbm, _baseline(time_ms, np.where(up, loss_db, np.nan))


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
