"""Follow a direction's clear-sky level and loss, and their erosion, bin by bin."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from monitor.compare.binning import Bins
from monitor.compare.clear_sky import BIN_MS, DAY_BINS, ClearSky
from monitor.compare.erosion.evidence import Weather
from monitor.compare.erosion.watch import ErosionWatch, LastingChange
from monitor.model.observation import Erosion
from monitor.model.reference import ReferenceChange
from monitor.model.series import Floats, Times


@dataclass(frozen=True, slots=True)
class Estimates:
    """The estimates after each closed bin, and when they could first be known. NaN is unknown."""

    time_ms: Times
    rsl_dbm: Floats
    rsl_doubt_db: Floats
    loss_db: Floats
    loss_doubt_db: Floats
    changes: list[LastingChange | None]


@dataclass(slots=True)
class Baseline:
    level: ClearSky = field(default_factory=ClearSky)
    loss: ClearSky = field(default_factory=ClearSky)
    # Counts up to a day. The loss outlives a short lack of TSL, but then it is no longer today's.
    bins_without_tsl: int = DAY_BINS
    level_erosion: ErosionWatch = field(default_factory=ErosionWatch)
    loss_erosion: ErosionWatch = field(default_factory=ErosionWatch)

    @property
    def rsl_dbm(self) -> float | None:
        return None if self.level.estimate_db is None else -self.level.estimate_db

    @property
    def loss_db(self) -> float | None:
        return self.loss.estimate_db if self.bins_without_tsl < DAY_BINS else None

    def advance(self, bins: Bins, weather: Weather) -> Estimates:
        rows, changes = [], []
        columns = bins.number, bins.rsl_dbm, bins.loss_db
        for number, rsl_dbm, loss_db in zip(*(own.tolist() for own in columns), strict=True):
            self.level.add(-rsl_dbm)
            if loss_db == loss_db:
                self.loss.add(loss_db)
                self.bins_without_tsl = 0
            elif self.bins_without_tsl < DAY_BINS:
                self.bins_without_tsl += 1
            on_loss = self._basis == "loss"
            watch, value_db = (
                (self.loss_erosion, loss_db) if on_loss else (self.level_erosion, -rsl_dbm)
            )
            if value_db == value_db and (
                proven_bins := watch.add(number, value_db, rsl_dbm, weather)
            ):
                self.level.believe_last(proven_bins)
                self.loss.believe_last(proven_bins)
            rows.append((self.rsl_dbm, self.level.doubt_db, self.loss_db, self.loss.doubt_db))
            changes.append(watch.change)
        level, level_doubt, loss, loss_doubt = np.array(rows, float).T
        return Estimates(bins.known_ms, level, level_doubt, loss, loss_doubt, changes)

    def change_reference(self, change: ReferenceChange) -> None:
        pin, number = change.pin, change.from_ms // BIN_MS
        self.level_erosion.start_again(-pin.rsl_dbm if pin else None, change.source, number)
        self.loss_erosion.start_again(pin.loss_db if pin else None, change.source, number)
        # What came before the person's decision describes another installation.
        self.level.start_again(-pin.rsl_dbm if pin else None)
        self.loss.start_again(pin.loss_db if pin else None)

    def erosion(self) -> Erosion | None:
        if self._basis == "loss":
            return self.loss_erosion.report("loss", self.loss.estimate_db)
        return self.level_erosion.report("level", self.level.estimate_db)

    @property
    def _basis(self) -> Literal["loss", "level"]:
        """TSL that turns up later must not hide a fault that the level has already shown."""
        has_tsl = self.bins_without_tsl < DAY_BINS
        return "loss" if has_tsl and self.level_erosion.change is None else "level"
