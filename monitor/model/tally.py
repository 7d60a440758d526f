"""How a direction spent its time, and its fade events. Tallies of adjoining periods add up.

Nothing here depends on the design, so a corrected design needs no new tally.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum

import numpy as np

from monitor.model.series import Floats, Times
from monitor.model.times import HOUR_MS

BINS_PER_DB = 10
BIN_COUNT = 100 * BINS_PER_DB
# Where the histograms start. Their outermost bins also hold all that lies beyond them.
LOWEST_DEPTH_DB = -20
LOWEST_RSL_DBM = -100

# A day's tally depends on the samples of this many days on either side, through its baseline.
CONTEXT_DAYS = 2
# An outage or gap that a fade leads into is put down to that fade for this long.
LONGEST_FADE_OUT_MS = 6 * HOUR_MS
# A radio that is down may report its noise as a level. This stands in for the threshold.
NOISE_DBM = -90.0


class Part(IntEnum):
    """The histograms and totals of a tally. The numbers are stored."""

    # By fade depth.
    DEPTH = 0  # levels
    SUDDEN = 1  # those of them that are noise, in an outage that no fade led into
    LEAST = 2  # time of which only bounds are known: min/max records, and no signal
    MOST = 3
    GAP = 4  # gaps entered from a deep fade or an outage, by the shallower of their two edges
    # By RSL, for the time that the radio's outage counter does not cover.
    RSL = 5  # no signal is in the lowest bin
    RSL_BEST = 6  # min/max records
    RSL_WORST = 7
    # Totals.
    NO_SIGNAL = 8
    UNCOUNTED_GAP = 9  # the gaps that the counter does not cover
    COUNTED = 10  # the time that it covers
    UNAVAILABLE = 11  # what it counted
    WITH_CAPACITY = 12


def slots_of(part: Part, values: Floats) -> Times:
    """A slot is a bin of a part. `values` are depths or levels, as the part has them."""
    lowest = LOWEST_DEPTH_DB if part < Part.RSL else LOWEST_RSL_DBM
    # The small addition keeps a depth of exactly 3 dB out of the bin below it.
    bins = np.floor((values - lowest) * BINS_PER_DB + 1e-6).clip(0, BIN_COUNT - 1)
    slots: Times = bins.astype(np.int64) + part * BIN_COUNT
    return slots


def _none() -> Times:
    return np.empty(0, np.int64)


@dataclass(frozen=True, slots=True)
class Spent:
    """Milliseconds by UTC day and slot. A day and slot may appear more than once."""

    day: Times = field(default_factory=_none)
    slot: Times = field(default_factory=_none)
    ms: Times = field(default_factory=_none)

    def __add__(self, other: "Spent") -> "Spent":
        return join([self, other])

    @property
    def total_ms(self) -> int:
        return int(self.ms.sum())

    def of(self, *parts: Part) -> "Spent":
        return join([self._in(part * BIN_COUNT, (part + 1) * BIN_COUNT) for part in parts])

    def at_least(self, part: Part, depth_db: float) -> "Spent":
        first = round((depth_db - LOWEST_DEPTH_DB) * BINS_PER_DB)
        return self._in(part * BIN_COUNT + first, (part + 1) * BIN_COUNT)

    def under(self, part: Part, rsl_dbm: float) -> "Spent":
        """The lowest bin is under any threshold."""
        end = min(max(round((rsl_dbm - LOWEST_RSL_DBM) * BINS_PER_DB), 1), BIN_COUNT)
        return self._in(part * BIN_COUNT, part * BIN_COUNT + end)

    def by_day(self, days: range) -> Floats:
        return np.bincount(self.day - days.start, self.ms, len(days)).astype(np.float64)

    def _in(self, first_slot: int, end_slot: int) -> "Spent":
        rows = np.flatnonzero((self.slot >= first_slot) & (self.slot < end_slot))
        return Spent(self.day[rows], self.slot[rows], self.ms[rows])


def join(parts: Sequence[Spent]) -> Spent:
    if len(parts) < 2:
        return parts[0] if parts else Spent()
    return Spent(
        np.concatenate([part.day for part in parts]),
        np.concatenate([part.slot for part in parts]),
        np.concatenate([part.ms for part in parts]),
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Tally:
    samples: int = 0  # valid levels
    samples_without_tsl: int = 0
    interval_records: int = 0  # min/max records
    first_ms: int | None = None  # when the first and last reading or record began
    last_ms: int | None = None
    rsl_min_dbm: float | None = None
    rsl_max_dbm: float | None = None
    carried_mbit: int = 0  # the reported capacity, summed over Part.WITH_CAPACITY
    modulation_ms: Mapping[str, int] = field(default_factory=dict)
    spent: Spent = field(default_factory=Spent)

    @property
    def level_ms(self) -> int:
        return self.spent.of(Part.DEPTH).total_ms

    @property
    def no_signal_ms(self) -> int:
        return self.spent.of(Part.NO_SIGNAL).total_ms

    @property
    def known(self) -> Spent:
        """The time with a level, a min/max record or a report of no signal."""
        return self.spent.of(Part.DEPTH, Part.MOST)

    @property
    def deepest_fade_db(self) -> float | None:
        slots = self.spent.of(Part.DEPTH).slot
        return round(int(slots.max()) / BINS_PER_DB + LOWEST_DEPTH_DB, 1) if len(slots) else None

    def at_least_ms(self, depth_db: float) -> int:
        return self.spent.at_least(Part.DEPTH, depth_db).total_ms


def add_up(tallies: Sequence[Tally]) -> Tally:
    if len(tallies) == 1:
        return tallies[0]

    def known(name: str) -> list[int]:
        return [value for tally in tallies if (value := getattr(tally, name)) is not None]

    return Tally(
        samples=sum(known("samples")),
        samples_without_tsl=sum(known("samples_without_tsl")),
        interval_records=sum(known("interval_records")),
        first_ms=min(known("first_ms"), default=None),
        last_ms=max(known("last_ms"), default=None),
        rsl_min_dbm=min(known("rsl_min_dbm"), default=None),
        rsl_max_dbm=max(known("rsl_max_dbm"), default=None),
        carried_mbit=sum(known("carried_mbit")),
        modulation_ms=sum((Counter(tally.modulation_ms) for tally in tallies), Counter()),
        spent=join([tally.spent for tally in tallies]),
    )


@dataclass(frozen=True, slots=True)
class DaySummary:
    day: int  # UTC days since the Unix epoch
    tally: Tally
    clear_sky_rsl_dbm: float | None
    clear_sky_loss_db: float | None


class Shape(StrEnum):
    """The course of a fade. The names are stored."""

    SMOOTH = "smooth"
    JAGGED = "jagged"
    SUDDEN = "sudden"  # it fell in one step and stayed there
    UNRESOLVED = "unresolved"  # too brief for the polls, or seen in min/max records


@dataclass(frozen=True, slots=True, kw_only=True)
class FadeEvent:
    start_ms: int
    length_ms: int
    depth_db: float | None  # of the deepest level; None if there was only a loss of signal
    rsl_min_dbm: float | None
    opposite_depth_db: float | None  # of the other direction meanwhile
    no_signal_ms: int
    gap_ms: int
    shape: Shape
    end_seen: bool
