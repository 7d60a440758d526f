"""Read the values of a record, and tell from them whether it holds a level."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.collect.history.cells import Cells
from monitor.collect.history.layout import RSL_COLUMNS
from monitor.files.cells import is_blank
from monitor.files.numbers import doubtful_mark, parse_number
from monitor.files.units import convert, split_cell, split_name
from monitor.model import levels
from monitor.model.modulation import modulation_name
from monitor.model.readings import State
from monitor.model.series import TEXT_COLUMNS, Floats, Series

Rows = dict[str, NDArray[Any]]  # of equal length. Text is kept as its number in `Values.words`.

# Until `Values.series`, a row's state has a rank added, and the lowest sum of a record decides.
# The state column comes first. The extremes come next: a level beside them, the current or the
# average one, would pass for a sample of the whole interval and hide its fades.
_RANK_STEP = 64
_BY_EXTREME, _BY_LEVEL = _RANK_STEP, 2 * _RANK_STEP
_UNSAID = 255  # the state of a record that gives no received level of any kind
_NO_SIGNAL_WORDS = ("los", "no signal", "no_signal", "-inf")
_STATES = {state.name.lower(): int(state) for state in State} | {"no_reading": int(State.EMPTY)}
_LIMITS = {"snr_db": levels.SNR_RANGE_DB} | dict.fromkeys(
    ("tsl_dbm", "tsl_min_dbm", "tsl_max_dbm", "tsl_avg_dbm"), levels.TSL_RANGE_DBM
)
_LIMITS |= dict.fromkeys(("rsl_chain0_dbm", "rsl_chain1_dbm"), (-98.999, -0.001))
_LIMITS |= {"eirp_dbm": (-50.0, 95.0), "tx_frequency_mhz": (100.0, 300_000.0)}
_COUNT_RANGE = (0.0, 2.0**32)
_LONGEST_DETAIL = 1000


class Values:
    def __init__(self, decimal: str | None) -> None:
        self._decimal = decimal
        self.words: dict[str, int] = {}
        self.unknown_states: set[str] = set()
        self.unused_levels = 0  # current levels that gave way to the extremes

    def read(self, cells: Cells, sources: Mapping[str, tuple[str, str | None]]) -> Rows:
        """`sources` gives each quantity's column and unit."""
        rows: Rows = {}
        state = np.full(len(cells.lines), _UNSAID, np.uint8)
        stated = None
        if "state" in sources:
            stated = cells.each(sources["state"][0], self._state, np.uint8)
        for quantity, (name, unit) in sources.items():
            codes = cells.column(name).codes
            if quantity in TEXT_COLUMNS:
                rows[quantity] = self._texts(cells, name, quantity)[codes]
            elif quantity in RSL_COLUMNS:
                rows[quantity], own = self._levels(cells, name, quantity, unit, stated)
                np.minimum(state, own, out=state)
            elif quantity != "state":
                values = self._numbers(cells, name, quantity, unit)
                lowest, highest = _LIMITS.get(quantity, _COUNT_RANGE)
                rows[quantity] = np.where((values >= lowest) & (values <= highest), values, np.nan)[
                    codes
                ]
        if "rsl_min_dbm" in rows and "rsl_max_dbm" in rows:
            is_crossed = rows["rsl_min_dbm"] > rows["rsl_max_dbm"]
            cells.reject(sources["rsl_min_dbm"][0], is_crossed, "{} is above the maximum".format)
        if stated is not None:
            # A word cannot make a level of nothing, but it can say why there is none.
            overrules = (stated != _UNSAID) & (stated != State.LEVEL) & (stated != State.INTERVAL)
            if "rsl_dbm" in rows:
                rows["rsl_dbm"][overrules] = np.nan
                # A poll may carry the radio's registers, and is a sample all the same.
                overrules |= (stated == State.LEVEL) & ~np.isnan(rows["rsl_dbm"])
            state[overrules] = stated[overrules]
        return rows | {"state": state}

    def series(self, rows: Rows) -> Series:
        """Of rows that hold all that their record does."""
        ranked = rows["state"]
        state = np.where(ranked == _UNSAID, np.uint8(State.EMPTY), ranked % _RANK_STEP)
        columns = {name: own for name, own in rows.items() if own.dtype == np.float64}
        series = Series(rows["time_ms"], state, columns)
        if "rsl_dbm" in columns and (is_other := state != State.LEVEL).any():
            self.unused_levels += int((~np.isnan(columns["rsl_dbm"][is_other])).sum())
            columns["rsl_dbm"] = np.where(is_other, np.nan, columns["rsl_dbm"])
        if (average := columns.pop("rsl_avg_dbm", None)) is not None:
            alone = ranked == _BY_LEVEL + State.INTERVAL
            state[alone] = State.LEVEL
            columns["rsl_dbm"] = np.where(alone, average, series.column("rsl_dbm"))
        if (average := columns.pop("tsl_avg_dbm", None)) is not None:
            own = series.column("tsl_dbm")
            columns["tsl_dbm"] = np.where(np.isnan(own), average, own)
        words = np.array([*self.words, None], object) if columns.keys() & TEXT_COLUMNS else None
        for name in TEXT_COLUMNS:
            if words is not None and name in columns:
                columns[name] = words[np.nan_to_num(columns[name], nan=-1).astype(int)]
        return series

    def _levels(
        self, cells: Cells, name: str, quantity: str, unit: str | None, stated: NDArray[Any] | None
    ) -> tuple[Floats, NDArray[np.uint8]]:
        values, codes = self._numbers(cells, name, quantity, unit), cells.column(name).codes
        own = np.array([levels.rsl_state(value) for value in values.tolist()], np.uint8)
        own[values == -np.inf] = State.NO_SIGNAL
        own, values = own[codes], values[codes]
        if stated is not None:
            # A family's own data file may know a level where the general rule sees none.
            own[(stated == State.LEVEL) & (values > -150) & (values < 0)] = State.LEVEL
        # Rejected rather than stored as no reading, so that a corrected file can take its place.
        why = "{} is no received level in dBm; check its sign and scale"
        cells.reject(name, own == State.IMPLAUSIBLE, why.format)
        values[own != State.LEVEL] = np.nan
        return values, _ranks(quantity).take(own)

    def _numbers(self, cells: Cells, name: str, quantity: str, stated: str | None) -> Floats:
        own = split_name(quantity)[1]

        def read(text: str) -> float:
            if is_blank(text) or text.lower() in ("nan", "invalid"):
                return np.nan
            if quantity in RSL_COLUMNS and text.lower() in _NO_SIGNAL_WORDS:
                return -np.inf
            digits, unit = split_cell(text)
            # Nothing in decibels reaches a thousand, so -41,500 has one reading.
            is_small = (unit or stated or own or "").startswith("dB")
            decimal = doubtful_mark(digits) if is_small else self._decimal
            return convert(parse_number(digits, decimal), unit or stated, own)

        return cells.distinct(name, read, np.float64)

    def _texts(self, cells: Cells, name: str, quantity: str) -> Floats:
        def read(text: str) -> float:
            word: str | None = text[:_LONGEST_DETAIL]
            if quantity == "modulation":
                word = None if is_blank(text) or text.lower() == "nan" else modulation_name(text)
            return self.words.setdefault(word, len(self.words)) if word else np.nan

        return cells.distinct(name, read, np.float64)

    def _state(self, text: str) -> int:
        word = text.lower().replace(" ", "_")
        if word and word not in _STATES and len(self.unknown_states) < 5:
            self.unknown_states.add(text[:40])
        return _STATES.get(word, _UNSAID)


def _ranks(quantity: str) -> NDArray[np.uint8]:
    """For each state of a cell of this quantity, the ranked state that it gives its record."""
    ranks = np.arange(len(State), dtype=np.uint8) + _BY_LEVEL
    if quantity != "rsl_dbm":
        ranks[State.EMPTY] = _UNSAID
    if quantity == "rsl_avg_dbm":
        ranks[State.LEVEL] = _BY_LEVEL + State.INTERVAL
    elif quantity != "rsl_dbm":
        ranks[State.LEVEL] = _BY_EXTREME + State.INTERVAL
        # With no signal at its lowest, the interval may have had one for the rest.
        lost = State.EMPTY if quantity == "rsl_min_dbm" else State.NO_SIGNAL
        ranks[State.NO_SIGNAL] = _BY_EXTREME + lost
    return ranks


def take(rows: Rows, which: NDArray[Any] | slice) -> Rows:
    return {name: values[which] for name, values in rows.items()}


def join(parts: list[Rows]) -> Rows:
    """A value that some parts lack is unknown in them."""
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part)
    return {
        name: np.concatenate(
            [part[name] if name in part else np.full(len(part["state"]), np.nan) for part in parts]
        )
        for name in names
    }


def join_events(rows: Rows) -> tuple[Rows, int]:
    """One row for each time of one link and side, and how many values contradict an earlier one."""
    rows = take(rows, np.argsort(rows["time_ms"], kind="stable"))
    _, starts, record = np.unique(rows["time_ms"], return_index=True, return_inverse=True)
    joined = {
        "time_ms": rows["time_ms"][starts],
        "state": np.minimum.reduceat(rows["state"], starts),
    }
    conflicts = 0
    for name, values in rows.items():
        if values.dtype == np.float64:
            known = np.flatnonzero(~np.isnan(values))
            records, first = np.unique(record[known], return_index=True)
            joined[name] = np.full(len(starts), np.nan)
            joined[name][records] = values[known[first]]
            conflicts += int((joined[name][record[known]] != values[known]).sum())
    return joined, conflicts
