"""Describe a change: when it began, whether it is a step or a drift, and how fast it goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import median, median_low

import numpy as np

from monitor.compare.clear_sky import DAY_BINS, HOUR_BINS

MONTH_BINS = 30.4375 * DAY_BINS
_AROUND_ONSET_BINS = 18 * HOUR_BINS
_STEP_SHARE = 0.55  # of the whole change, that a step makes at once
_LEAST_POINTS = 8
_TWO_SIDED_95 = 2.0
_MAD_TO_SIGMA = 1.4826
_LEAST_SCATTER_DB = 0.1

Points = Sequence[tuple[int, float]]  # bin numbers with their excess, oldest first


@dataclass(frozen=True, slots=True)
class Trend:
    db_a_month: float
    uncertainty_db_a_month: float  # half of a 95 % interval


def crossing_bin(points: Points, size_db: float) -> int:
    """Where the excess passed half of its present size for good."""
    # Clipped, so that a storm before the change does not pull its start forward.
    votes = (min(max(db / size_db, 0), 1) - 0.5 for _, db in reversed(points))
    totals = list(accumulate(votes))
    return points[-1 - totals.index(max(totals))][0]


def is_step(points: Points, crossing: int, size_db: float) -> bool:
    before = [db / size_db for n, db in points if crossing - _AROUND_ONSET_BINS <= n < crossing]
    after = [db / size_db for n, db in points if crossing <= n < crossing + _AROUND_ONSET_BINS]
    return not before or median_low(after) - median_low(before) >= _STEP_SHARE


def trend_of(points: Points) -> Trend | None:
    """The Theil-Sen slope, which wet days do not bend. Its interval allows for weather's memory."""
    if len(points) < _LEAST_POINTS:
        return None
    bins, excess_db = np.array(points).T
    months = (bins - bins.mean()) / MONTH_BINS
    first, second = np.triu_indices(len(points), 1)
    slope = np.median((excess_db[second] - excess_db[first]) / (months[second] - months[first]))
    off_db = excess_db - slope * months
    off_db -= np.median(off_db)
    scatter_db = max(_MAD_TO_SIGMA * median(np.abs(off_db)), _LEAST_SCATTER_DB)
    off_db = off_db.clip(-3 * scatter_db, 3 * scatter_db)
    scatter_db = max(scatter_db, float(off_db.std()))
    # Short records understate the memory, so it is never taken as less than real links show.
    memory = np.clip(off_db[1:] @ off_db[:-1] / max(off_db @ off_db, 1e-9), 0.7, 0.95)
    error = scatter_db * np.sqrt((1 + memory) / (1 - memory) / (months @ months))
    return Trend(round(float(slope), 2), round(float(_TWO_SIDED_95 * error), 2))
