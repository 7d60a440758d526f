"""Many readings or samples as columns, in time order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.model.ends import Direction, End
from monitor.model.readings import Reading

Floats = NDArray[np.float64]
Times = NDArray[np.int64]
Mask = NDArray[np.bool_]

# The value fields of a Reading.
NUMBER_COLUMNS = (
    "rsl_dbm",
    "tsl_dbm",
    "snr_db",
    "eirp_dbm",
    "capacity_mbps",
    "tx_frequency_mhz",
    "rsl_chain0_dbm",
    "rsl_chain1_dbm",
    "rsl_min_dbm",
    "rsl_max_dbm",
    "tsl_min_dbm",
    "tsl_max_dbm",
    "es_s",
    "ses_s",
    "uas_s",
    "flags",
)
TEXT_COLUMNS = ("modulation", "detail")
COLUMNS = TEXT_COLUMNS + NUMBER_COLUMNS
_VALUES = attrgetter(*COLUMNS[:-1])  # all but the flags, of which none is stored as unknown


class Stream(IntEnum):
    """The four kinds of row that a link has. The numbers are stored.

    Readings hold the radio's own TSL, and are paired when they are read. Samples arrive paired.
    Keeping them apart means that no stored row ever has to change.
    """

    READINGS_AT_A = 0
    READINGS_AT_B = 1
    SAMPLES_A_TO_B = 2
    SAMPLES_B_TO_A = 3

    @classmethod
    def readings_at(cls, end: End) -> "Stream":
        return cls.READINGS_AT_A if end is End.A else cls.READINGS_AT_B

    @classmethod
    def samples_of(cls, direction: Direction) -> "Stream":
        return cls.SAMPLES_A_TO_B if direction is Direction.A_TO_B else cls.SAMPLES_B_TO_A

    @property
    def twin(self) -> "Stream":
        """The other stream whose RSL belongs to the same direction."""
        return Stream(3 - self)


@dataclass(frozen=True, slots=True)
class Series:
    """Unknown numbers are NaN and unknown text is None. A column may be left out altogether."""

    time_ms: Times = field(default_factory=lambda: np.empty(0, np.int64))
    state: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Any]]) -> "Series":
        """Build from rows of (time_ms, state, *COLUMNS), with None for unknown."""
        if not rows:
            return cls()
        time_ms, state, *values = zip(*rows, strict=True)
        columns = {
            name: np.array(column, dtype=object if name in TEXT_COLUMNS else np.float64)
            for name, column in zip(COLUMNS, values, strict=True)
            if column.count(None) < len(column)
        }
        return cls(np.array(time_ms, np.int64), np.array(state, np.uint8), columns)

    @classmethod
    def from_readings(cls, readings: Iterable[Reading]) -> "Series":
        """In the order given. `merge` sorts."""
        return cls.from_rows(
            [(each.time_ms, each.state, *_VALUES(each), each.flags or None) for each in readings]
        )

    def __len__(self) -> int:
        return len(self.time_ms)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Series":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Series(self.time_ms[rows], self.state[rows], columns)

    def column(self, name: str) -> NDArray[Any]:
        if name in self.columns:
            return self.columns[name]
        return np.full(len(self), None if name in TEXT_COLUMNS else np.nan)

    def number(self, name: str, row: int) -> float | None:
        value = float(self.columns[name][row]) if name in self.columns else np.nan
        return value if value == value else None

    def text(self, name: str, row: int) -> str | None:
        return self.columns[name][row] if name in self.columns else None

    def between(self, from_ms: int, to_ms: int) -> "Series":
        """The rows from `from_ms` up to, but not including, `to_ms`."""
        first, end = self.time_ms.searchsorted((from_ms, to_ms))
        return self if end - first == len(self) else self[first:end]


def merge(parts: Iterable[Series]) -> Series:
    """Join series in time order. Of rows with the same time, the first one given is kept."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return Series()
    joined = filled[0]
    if len(filled) > 1:
        names = dict.fromkeys(name for part in filled for name in part.columns)
        joined = Series(
            np.concatenate([part.time_ms for part in filled]),
            np.concatenate([part.state for part in filled]),
            {name: np.concatenate([part.column(name) for part in filled]) for name in names},
        )
    if (joined.time_ms[1:] > joined.time_ms[:-1]).all():
        return joined
    return joined[np.unique(joined.time_ms, return_index=True)[1]]


Streams = Mapping[Stream, Series]
