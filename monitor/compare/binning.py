"""Gather a direction's levels into ten-minute bins, and keep its two clear-sky estimates."""

from dataclasses import dataclass, field

import numpy as np

from monitor.compare.clear_sky import BIN_MS, ClearSky
from monitor.compare.medians import group_medians
from monitor.compare.pairing import PAIRING_WINDOW_MS
from monitor.model.series import Floats, Series, Times
from monitor.model.times import DAY_MS


@dataclass(frozen=True, slots=True)
class Estimates:
    """The estimates after each closed bin, and when they could first be known. NaN is unknown."""

    time_ms: Times
    rsl_dbm: Floats
    rsl_doubt_db: Floats
    loss_db: Floats
    loss_doubt_db: Floats


@dataclass(slots=True)
class BinnedLevels:
    level: ClearSky = field(default_factory=ClearSky)
    loss: ClearSky = field(default_factory=ClearSky)
    # The samples of the bins that are still open.
    time_ms: list[int] = field(default_factory=list)
    rsl_dbm: list[float] = field(default_factory=list)
    tsl_dbm: list[float | None] = field(default_factory=list)

    @property
    def clear_sky_rsl_dbm(self) -> float | None:
        return None if self.level.estimate_db is None else -self.level.estimate_db

    def pair_again(self, seen: Series) -> None:
        """Take the TSL that has arrived since these samples were first seen."""
        row_at = {time_ms: row for row, time_ms in enumerate(seen.time_ms.tolist())}
        for index, time_ms in enumerate(self.time_ms):
            if time_ms in row_at:
                self.tsl_dbm[index] = seen.number("tsl_dbm", row_at[time_ms])

    def advance(self, levels: Series) -> Estimates | None:
        """Add newer levels. A bin closes once no far-end reading can still change its pairs."""
        if not len(levels):
            return None
        time_ms = np.concatenate([np.array(self.time_ms, np.int64), levels.time_ms])
        rsl_dbm = np.concatenate([self.rsl_dbm, levels.column("rsl_dbm")])
        tsl_dbm = np.concatenate([np.array(self.tsl_dbm, float), levels.column("tsl_dbm")])
        bins = time_ms // BIN_MS
        closed = int(bins.searchsorted((time_ms[-1] - PAIRING_WINDOW_MS) // BIN_MS))
        self.time_ms, self.rsl_dbm = time_ms[closed:].tolist(), rsl_dbm[closed:].tolist()
        self.tsl_dbm = [tsl if tsl == tsl else None for tsl in tsl_dbm[closed:].tolist()]
        if not closed:
            return None
        level_bins, level_db = group_medians(bins[:closed], -rsl_dbm[:closed])
        loss_bins, loss_db = group_medians(bins[:closed], (tsl_dbm - rsl_dbm)[:closed])
        level = np.array(self.level.advance(level_bins.tolist(), level_db.round(3).tolist()), float)
        loss = self._loss_at(level_bins, loss_bins, loss_db)
        return Estimates(
            time_ms=time_ms[time_ms.searchsorted((level_bins + 1) * BIN_MS + PAIRING_WINDOW_MS)],
            rsl_dbm=-level[:, 0],
            rsl_doubt_db=level[:, 1],
            loss_db=loss[:, 0],
            loss_doubt_db=loss[:, 1],
        )

    def _loss_at(self, bins: Times, loss_bins: Times, loss_db: Floats) -> Floats:
        """The estimate outlives a short lack of TSL, but after a day it is no longer today's."""
        updated_at = np.concatenate([[self.loss.last_bin or 0], loss_bins])
        estimates = [(self.loss.estimate_db, self.loss.doubt_db)]
        estimates += self.loss.advance(loss_bins.tolist(), loss_db.round(3).tolist())
        newest = updated_at.searchsorted(bins, side="right") - 1
        at_bins: Floats = np.array(estimates, float)[newest]
        at_bins[(bins - updated_at[newest]) * BIN_MS > DAY_MS] = np.nan
        return at_bins
