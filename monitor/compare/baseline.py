"""Follow a direction's clear-sky level and loss, and their erosion, bin by bin."""

from dataclasses import dataclass, field, replace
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
    basis: Literal["loss", "level"] = "loss"
    level_reference_db: float | None = None  # what the loss reference meant when TSL was last seen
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
        coarse = replace(weather, is_seen_coarsely=True)
        columns = (
            own.tolist() for own in (bins.number, bins.rsl_dbm, bins.loss_db, bins.is_sparse)
        )
        for number, rsl_dbm, loss_db, is_sparse in zip(*columns, strict=True):
            if loss_db != loss_db and not self.bins_without_tsl:
                self.level_reference_db = _carried(self.loss_erosion, self.loss, self.level)
            self.level.add(-rsl_dbm)
            if loss_db == loss_db:
                self.loss.add(loss_db)
                self.bins_without_tsl = 0
            elif self.bins_without_tsl < DAY_BINS:
                self.bins_without_tsl += 1
            if (self.basis == "loss") != (self.bins_without_tsl < DAY_BINS):
                self._change_basis()
            watch, value_db, seen = self.loss_erosion, loss_db, coarse if is_sparse else weather
            if self.basis == "level":
                watch, value_db, seen = self.level_erosion, -rsl_dbm, coarse
            if value_db == value_db and (proven := watch.add(number, value_db, rsl_dbm, seen)):
                self.level.believe_last(proven)
                self.loss.believe_last(proven)
            rows.append((self.rsl_dbm, self.level.doubt_db, self.loss_db, self.loss.doubt_db))
            changes.append(watch.change)
        level, level_doubt, loss, loss_doubt = np.array(rows, float).T
        return Estimates(bins.known_ms, level, level_doubt, loss, loss_doubt, changes)

    def change_reference(self, change: ReferenceChange) -> None:
        pin, number = change.pin, change.from_ms // BIN_MS
        self.level_reference_db = None
        self.level_erosion.start_again(-pin.rsl_dbm if pin else None, change.source, number)
        self.loss_erosion.start_again(pin.loss_db if pin else None, change.source, number)
        # What came before the person's decision describes another installation.
        self.level.start_again(-pin.rsl_dbm if pin else None)
        self.loss.start_again(pin.loss_db if pin else None)

    def erosion(self) -> Erosion | None:
        if self.basis == "loss":
            return self.loss_erosion.report("loss", self.loss_db)
        return self.level_erosion.report("level", self.level.estimate_db)

    def _change_basis(self) -> None:
        """TSL has come or gone. What has eroded carries over, and a fault stays where it is."""
        old, new = self.loss_erosion, self.level_erosion
        reference_db = self.level_reference_db
        if self.basis == "level":
            old, new = new, old
            reference_db = None
            if old.reference.value_db is not None and new.reference.value_db is None:
                reference_db = _carried(old, self.level, self.loss)
                if reference_db is None or self.loss.doubt_db:
                    return
        if old.change is not None:
            return
        if reference_db is not None:
            new.start_again(reference_db, old.reference.source, old.reference.first_bin or 0)
        self.basis = "level" if self.basis == "loss" else "loss"


def _carried(watch: ErosionWatch, own: ClearSky, other: ClearSky) -> float | None:
    """A watch's reference, in the terms of the other estimate."""
    reference_db = watch.reference.value_db
    if reference_db is None or own.estimate_db is None or other.estimate_db is None:
        return None
    return other.estimate_db - (own.estimate_db - reference_db)
