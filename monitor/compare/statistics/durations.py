"""The time that each row speaks for."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.compare.medians import row_medians
from monitor.compare.statistics.counters import RECORD_MS
from monitor.model.readings import State
from monitor.model.series import Mask, Series, Times
from monitor.model.tally import LONGEST_FADE_OUT_MS
from monitor.model.times import DAY_MS, HOUR_MS, LATEST_MS, MINUTE_MS

LATE_FACTOR = 1.5
_PACE_NEIGHBOURS = 5
_LONGEST_INTERVAL_MS = HOUR_MS


def durations_ms(time_ms: Times, lone_ms: int = MINUTE_MS) -> Times:
    """Until the next sample, unless that one is late.

    The pace is judged on both sides, so that a change to faster or slower polling is no gap.
    """
    if not len(time_ms):
        return time_ms
    gaps_ms = np.diff(time_ms, append=np.inf)
    gaps_ms[gaps_ms > LATE_FACTOR * _LONGEST_INTERVAL_MS] = np.nan
    padded = np.pad(gaps_ms, _PACE_NEIGHBOURS, constant_values=np.nan)
    neighbours = sliding_window_view(padded, _PACE_NEIGHBOURS)
    # Only a gap that stands out from those before it, or is unknown, can be late.
    shortest_ms = np.fmin.reduce([neighbours[: len(gaps_ms), k] for k in range(_PACE_NEIGHBOURS)])
    doubtful = np.flatnonzero(~(gaps_ms <= LATE_FACTOR * shortest_ms))
    pace_ms = np.fmax(
        row_medians(neighbours[doubtful]), row_medians(neighbours[doubtful + _PACE_NEIGHBOURS + 1])
    )
    own_ms = gaps_ms[doubtful]
    late = (own_ms > LATE_FACTOR * pace_ms) | np.isnan(own_ms)
    gaps_ms[doubtful] = np.where(late, pace_ms, own_ms)
    return np.nan_to_num(gaps_ms, nan=lone_ms).astype(np.int64)


def reading_durations_ms(readings: Series, samples: Series) -> Times:
    """A reading also ends at the next attempt of the same source that failed."""
    duration_ms = durations_ms(readings.time_ms)
    failed, from_radio = _failed(samples), samples.column("is_reading") == 1
    for source in (True, False):
        failures_ms = samples.time_ms[failed & (from_radio == source)]
        if len(failures_ms):
            own = (readings.column("is_reading") == 1) == source
            time_ms = readings.time_ms[own]
            until_ms = np.append(failures_ms, LATEST_MS)[failures_ms.searchsorted(time_ms)]
            duration_ms[own] = np.minimum(duration_ms[own], until_ms - time_ms)
    return duration_ms


def record_durations_ms(end_ms: Times) -> Times:
    """A min/max record bears the time of its end, so it speaks for the time before."""
    return durations_ms(-end_ms[::-1], RECORD_MS)[::-1]


def gaps_after_ms(end_ms: Times, samples: Series) -> Times:
    """How long nothing was heard from each of these times on, up to LONGEST_FADE_OUT_MS.

    Where nothing is heard for a day, the history may simply have ended. The gap then lasts only
    for as long as polls are known to have failed.
    """
    heard_ms = np.append(samples.time_ms[samples.state <= State.INTERVAL], LATEST_MS)
    until_ms = heard_ms[heard_ms.searchsorted(end_ms)]
    failures_ms = np.append(0, samples.time_ms[_failed(samples)])
    last_failure_ms = failures_ms[failures_ms.searchsorted(end_ms + DAY_MS) - 1]
    until_ms = np.where(until_ms - end_ms <= DAY_MS, until_ms, last_failure_ms)
    gaps_ms: Times = (until_ms - end_ms).clip(0, LONGEST_FADE_OUT_MS)
    return gaps_ms


def covered_ms(start_ms: Times, end_ms: Times, from_ms: Times, to_ms: Times) -> Times:
    """How much of each period lies in the spans, which are in order and apart."""
    if not len(start_ms):
        return np.zeros(len(from_ms), np.int64)
    before_ms = np.append(0, (end_ms - start_ms).cumsum())

    def until(time_ms: Times) -> Times:
        begun = start_ms.searchsorted(time_ms)
        to_come_ms = np.where(begun > 0, np.maximum(end_ms[begun - 1] - time_ms, 0), 0)
        total_ms: Times = before_ms[begun] - to_come_ms
        return total_ms

    return until(to_ms) - until(from_ms)


def _failed(samples: Series) -> Mask:
    only_tsl = (samples.column("is_reading") == 1) & (samples.state == State.EMPTY)
    failed: Mask = (samples.state > State.INTERVAL) & ~only_tsl
    return failed
