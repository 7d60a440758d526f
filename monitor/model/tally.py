"""How long a direction spent at each fade depth. Tallies of adjoining periods add up."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from monitor.model.series import Times
from monitor.model.times import HOUR_MS

# The stored histogram has these bins. The outermost two also hold all that lies beyond them.
BINS_PER_DB = 10
LOWEST_DEPTH_DB = -20
BIN_COUNT = 100 * BINS_PER_DB

# A day's tally depends on the samples of this many days on either side, through its baseline.
CONTEXT_DAYS = 2
LONGEST_FADE_OUT_MS = 6 * HOUR_MS
NOISE_DBM = -90.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Tally:
    samples: int = 0  # valid levels
    samples_without_tsl: int = 0
    interval_records: int = 0  # min/max records, which give no time at a depth
    no_signal_ms: int = 0
    rsl_min_dbm: float | None = None
    rsl_max_dbm: float | None = None
    depth_ms: Times = field(default_factory=lambda: np.zeros(BIN_COUNT, np.int64))

    @property
    def level_ms(self) -> int:
        return int(self.depth_ms.sum())

    @property
    def deepest_fade_db(self) -> float | None:
        filled = np.flatnonzero(self.depth_ms)
        return round(int(filled[-1]) / BINS_PER_DB + LOWEST_DEPTH_DB, 1) if len(filled) else None

    def at_least_ms(self, depth_db: float) -> int:
        return int(self.depth_ms[round((depth_db - LOWEST_DEPTH_DB) * BINS_PER_DB) :].sum())


def add_up(tallies: Sequence[Tally]) -> Tally:
    return Tally(
        samples=sum(tally.samples for tally in tallies),
        samples_without_tsl=sum(tally.samples_without_tsl for tally in tallies),
        interval_records=sum(tally.interval_records for tally in tallies),
        no_signal_ms=sum(tally.no_signal_ms for tally in tallies),
        rsl_min_dbm=min(
            (t.rsl_min_dbm for t in tallies if t.rsl_min_dbm is not None), default=None
        ),
        rsl_max_dbm=max(
            (t.rsl_max_dbm for t in tallies if t.rsl_max_dbm is not None), default=None
        ),
        depth_ms=sum((tally.depth_ms for tally in tallies), np.zeros(BIN_COUNT, np.int64)),
    )


@dataclass(frozen=True, slots=True)
class DaySummary:
    day: int  # UTC days since the Unix epoch
    tally: Tally
    clear_sky_rsl_dbm: float | None
    clear_sky_loss_db: float | None
