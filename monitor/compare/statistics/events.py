"""Find fade events, and say what probably caused each."""

from enum import StrEnum

import numpy as np

from monitor.compare.statistics.curve import Curve
from monitor.compare.statistics.depths import ROUNDING_DB, Depths
from monitor.compare.statistics.fades import Fades
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Times
from monitor.model.tally import FadeEvent, Shape
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS

_EDGE_DB = 3.0
_LEAST_DEPTH_DB = 5.0
_LONGEST_LULL_MS = 10 * MINUTE_MS
# Depths are final only this far past a day's end, so an event is followed no further.
_FOLLOWED_PAST_MIDNIGHT_MS = 12 * HOUR_MS

_FEWEST_ROWS_FOR_A_SHAPE = 3
_FEWEST_ROWS_FOR_FLAT = 5
_SLOWEST_POLL_FOR_A_SHAPE_MS = 150_000
_SUDDEN_SHARE = 0.8  # of the depth, reached in the first row and kept
_JAGGED_SHARE = 0.35  # of the mean depth, as the mean change from row to row
_JAGGED_STEP_DB = 2.0  # more than whole-decibel steps of TSL and RSL make
_JAGGED_TRAVEL = 3.0  # times the range; down and up once is 2

# Rain fades both directions alike; multipath depends on frequency.
_ALIKE_DB, _ALIKE_SHARE = 3.0, 0.4
# Shares of the time that is predicted at the event's depth.
_PLAUSIBLE_SHARE, _DOMINANT_SHARE, _ONLY_SHARE = 0.1, 0.9, 0.98
_LONGEST_RAIN_MS = DAY_MS
_RAIN_MATTERS_FROM_GHZ = 10.0


class FadeKind(StrEnum):
    RAIN = "rain"
    MULTIPATH = "multipath"
    UNKNOWN = "unknown"


def find_events(fades: Fades, opposite: Fades, from_ms: int, to_ms: int) -> list[FadeEvent]:
    """The events that start in the period."""
    readings, records = fades.readings, fades.records
    found = _events(readings, opposite.readings, from_ms, to_ms, np.ones(len(readings.rows), bool))
    if len(records.rows):
        # A record that readings speak for in part would tell of their events a second time.
        alone = records.duration_ms == records.rows.time_ms - records.start_ms
        found += _events(records, opposite.records, from_ms, to_ms, alone)
    return list({event.start_ms: event for event in found}.values())


def likely_kind(event: FadeEvent, curve: Curve | None, frequency_ghz: float | None) -> FadeKind:
    """The course of the fade must fit the cause, and the path must be open to that cause."""
    if event.depth_db is None or event.shape is Shape.SUDDEN or event.length_ms > _LONGEST_RAIN_MS:
        return FadeKind.UNKNOWN
    if curve is not None:
        rain_pct, multipath_pct = curve.parts_pct(event.depth_db)
        rain_share = rain_pct / (rain_pct + multipath_pct) if rain_pct else 0.0
    elif frequency_ghz is not None:
        rain_share = 0.5 if frequency_ghz >= _RAIN_MATTERS_FROM_GHZ else _PLAUSIBLE_SHARE / 2
    else:
        return FadeKind.UNKNOWN
    other_db = event.opposite_depth_db
    # Without signal, the last levels of the two directions say nothing of how alike they were.
    differs = (
        other_db is not None
        and not (event.no_signal_ms or event.gap_ms)
        and abs(other_db - event.depth_db)
        > max(_ALIKE_DB, _ALIKE_SHARE * max(other_db, event.depth_db))
    )
    if event.shape is Shape.JAGGED or differs:
        is_multipath = 1 - rain_share >= _PLAUSIBLE_SHARE
        return FadeKind.MULTIPATH if is_multipath else FadeKind.UNKNOWN
    if rain_share >= (_PLAUSIBLE_SHARE if event.shape is Shape.SMOOTH else _DOMINANT_SHARE):
        return FadeKind.RAIN
    return FadeKind.MULTIPATH if 1 - rain_share >= _ONLY_SHARE else FadeKind.UNKNOWN


def _events(
    own: Depths, opposite: Depths, from_ms: int, to_ms: int, usable: Mask
) -> list[FadeEvent]:
    depth_db = np.where(own.is_down, np.inf, own.depth_db + ROUNDING_DB)
    faded = np.flatnonzero((depth_db >= _EDGE_DB) & usable)
    if not len(faded):
        return []
    start_ms, end_ms = own.start_ms[faded], (own.start_ms + own.duration_ms + own.gap_ms)[faded]
    firsts = np.append(0, np.flatnonzero(start_ms[1:] - end_ms[:-1] > _LONGEST_LULL_MS) + 1)
    ends = np.append(firsts[1:], len(faded))
    wanted = (start_ms[firsts] >= from_ms) & (start_ms[firsts] < to_ms)
    wanted &= np.maximum.reduceat(depth_db[faded], firsts) >= _LEAST_DEPTH_DB
    found = []
    for first, end in zip(firsts[wanted].tolist(), ends[wanted].tolist(), strict=True):
        limit_ms = (start_ms[first] // DAY_MS + 1) * DAY_MS + _FOLLOWED_PAST_MIDNIGHT_MS
        last = min(end, int(start_ms.searchsorted(limit_ms))) - 1
        rows = slice(int(faded[first]), int(faded[last]) + 1)
        if depth_db[rows].max(where=~np.isnan(depth_db[rows]), initial=0) >= _LEAST_DEPTH_DB:
            found.append(_event(own, opposite, rows, is_cut=last < end - 1))
    return found


def _event(own: Depths, opposite: Depths, rows: slice, *, is_cut: bool) -> FadeEvent:
    last, duration_ms, depth_db = rows.stop - 1, own.duration_ms[rows], own.depth_db[rows]
    start_ms = int(own.start_ms[rows.start])
    end_ms = int(own.start_ms[last] + own.duration_ms[last] + own.gap_ms[last])
    # The other end is polled at other moments.
    meanwhile = opposite.rows_in(start_ms - int(duration_ms[0]) + 1, end_ms)
    next_ms = own.start_ms[rows.stop : rows.stop + 1]
    lowest_dbm = _highest(-own.rsl_dbm[rows])
    is_record = own.rows.state[last] == State.INTERVAL
    return FadeEvent(
        start_ms=start_ms,
        length_ms=end_ms - start_ms,
        depth_db=_highest(depth_db),
        rsl_min_dbm=None if lowest_dbm is None else -lowest_dbm,
        opposite_depth_db=_highest(opposite.depth_db[meanwhile]),
        no_signal_ms=int(duration_ms[own.rows.state[rows] == State.NO_SIGNAL].sum()),
        gap_ms=int(own.gap_ms[rows].sum()),
        shape=Shape.UNRESOLVED if is_record else _shape(depth_db, duration_ms),
        end_seen=not is_cut and len(next_ms) > 0 and int(next_ms[0]) - end_ms <= _LONGEST_LULL_MS,
    )


def _shape(depth_db: Floats, duration_ms: Times) -> Shape:
    if np.isnan(depth_db[0]):
        return Shape.SUDDEN
    levels_db = depth_db[~np.isnan(depth_db)]
    if (
        len(levels_db) < _FEWEST_ROWS_FOR_A_SHAPE
        or duration_ms.min() > _SLOWEST_POLL_FOR_A_SHAPE_MS
    ):
        return Shape.UNRESOLVED
    mean_db = levels_db.sum() / len(levels_db)
    is_flat = min(levels_db[0], mean_db) >= max(_SUDDEN_SHARE * levels_db.max(), 2 * _EDGE_DB)
    if is_flat and len(levels_db) >= _FEWEST_ROWS_FOR_FLAT:
        return Shape.SUDDEN
    # A shower falls and rises as fast as multipath does, but only once.
    travel_db = np.abs(levels_db[1:] - levels_db[:-1]).sum()
    is_fast = travel_db / (len(levels_db) - 1) > max(_JAGGED_SHARE * mean_db, _JAGGED_STEP_DB)
    is_repeated = travel_db > _JAGGED_TRAVEL * (levels_db.max() - levels_db.min())
    return Shape.JAGGED if is_fast and is_repeated else Shape.SMOOTH


def _highest(values: Floats) -> float | None:
    highest = float(np.fmax.reduce(values, initial=np.nan))
    return round(highest, 1) + 0.0 if highest == highest else None
