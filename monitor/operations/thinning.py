"""Choose the samples that a chart needs. They are real ones: nothing is averaged."""

import numpy as np

from monitor.compare.statistics.durations import durations_ms
from monitor.model.modulation import bits_a_symbol
from monitor.model.readings import State
from monitor.model.series import Floats, Series, Times, merge

_KEPT_A_SLICE = 7  # one for each of the scores below
_COLUMNS = ("rsl_dbm", "tsl_dbm", "rsl_min_dbm", "modulation")


class Thinner:
    """Takes a direction's samples in time order, a part at a time, and holds few of them."""

    def __init__(self, from_ms: int, to_ms: int, most_points: int) -> None:
        self._from_ms, self._most_points = from_ms, most_points
        self._slice_ms = max(-(-(to_ms - from_ms) // (most_points // _KEPT_A_SLICE)), 1)
        self._heard_until_ms: Times = np.empty(0, np.int64)
        self.kept, self.samples, self.is_thinned = Series(), 0, False

    def add(self, samples: Series) -> None:
        heard = samples[samples.state <= State.INTERVAL]
        if not len(heard):
            return
        self.samples += len(heard)
        columns = {name: heard.columns[name] for name in _COLUMNS if name in heard.columns}
        own = Series(heard.time_ms, heard.state, columns)
        self.kept = merge([self.kept, own, self._gaps(heard.time_ms)])
        if self.is_thinned or len(self.kept) > self._most_points:
            self.kept, self.is_thinned = self._extremes(self.kept), True

    def _gaps(self, time_ms: Times) -> Series:
        """An empty row wherever a gap starts that is wide enough to be seen."""
        ends_ms = np.append(self._heard_until_ms, time_ms + durations_ms(time_ms))
        next_ms = time_ms if len(self._heard_until_ms) else time_ms[1:]
        self._heard_until_ms = ends_ms[-1:]
        starts_ms = ends_ms[:-1][next_ms - ends_ms[:-1] > self._slice_ms / 2]
        return Series(starts_ms, np.full(len(starts_ms), State.EMPTY, np.uint8))

    def _extremes(self, rows: Series) -> Series:
        rsl_dbm = rows.column("rsl_dbm")
        names = rows.column("modulation").tolist()
        scores = (
            rsl_dbm,
            -rsl_dbm,
            rsl_dbm - rows.column("tsl_dbm"),  # power control can hide a fade from the level
            rows.column("rsl_min_dbm"),
            np.fromiter(map(bits_a_symbol, names), np.float64, len(rows)),
            np.where(rows.state == State.NO_SIGNAL, 0.0, np.nan),
            np.where(rows.state == State.EMPTY, 0.0, np.nan),
        )
        slices = (rows.time_ms - self._from_ms) // self._slice_ms
        return rows[np.unique(np.concatenate([_lowest_in_each(slices, each) for each in scores]))]


def _lowest_in_each(slices: Times, scores: Floats) -> Times:
    """The first row with the lowest known score, of each slice that has one."""
    starts = np.flatnonzero(np.diff(slices, prepend=-1))
    lowest = np.fmin.reduceat(scores, starts).repeat(np.diff(starts, append=len(slices)))
    rows = np.flatnonzero(scores == lowest)
    return rows[np.diff(slices[rows], prepend=-1) > 0]
