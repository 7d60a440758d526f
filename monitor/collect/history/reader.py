"""Read a history file into series, a block at a time."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from monitor.collect.history.blocks import Block, read_blocks
from monitor.collect.history.cells import Cells, Rejections, is_nothing
from monitor.files.tables import open_table
from monitor.model import levels
from monitor.model.ends import Direction
from monitor.model.errors import InputError, Problem
from monitor.model.modulation import modulation_name
from monitor.model.readings import State
from monitor.model.series import Floats, Series, Stream

_KEY_COLUMNS = ("time", "link", "direction")
_RSL_COLUMNS = ("rsl_dbm", "rsl_min_dbm", "rsl_max_dbm")
_LIMITS = {
    "tsl_dbm": levels.TSL_RANGE_DBM,
    "tsl_min_dbm": levels.TSL_RANGE_DBM,
    "tsl_max_dbm": levels.TSL_RANGE_DBM,
    "snr_db": levels.SNR_RANGE_DB,
}
_COLUMNS = (*_KEY_COLUMNS, *_RSL_COLUMNS, *_LIMITS, "modulation")


class HistoryFile:
    """Iterate for the rows; `rejections` and `warnings` are complete afterwards."""

    def __init__(self, stream: BinaryIO, link_keys: Mapping[str, int], now_ms: int) -> None:
        self._table = open_table(stream, known_columns=_COLUMNS)
        self._link_keys, self._now_ms = link_keys, now_ms
        self._used = [name for name in _COLUMNS if name in self._table.columns]
        self.rejections = Rejections()
        self.warnings = [
            f"Column {name} is not used{_suggestion(name)}."
            for name in self._table.columns
            if name and name not in _COLUMNS
        ]
        self._check_header()

    def __iter__(self) -> Iterator[dict[tuple[int, Stream], Series]]:
        for block in read_blocks(self._table, self._used):
            yield self._series(block)

    def _check_header(self) -> None:
        names, line = self._table.columns, self._table.header_line
        missing = [name for name in _KEY_COLUMNS if name not in names]
        missing += [] if set(_RSL_COLUMNS) & set(names) else ["rsl_dbm"]
        problems = [Problem("is missing", line, name) for name in missing]
        if problems:
            raise InputError(
                "A history file needs the columns time, link, direction and rsl_dbm.",
                problems + [Problem(warning, line) for warning in self.warnings],
            )

    def _series(self, block: Block) -> dict[tuple[int, Stream], Series]:
        cells = Cells(block, self.rejections)
        time_ms = cells.times("time", self._now_ms)
        link = cells.parsed("link", self._link_key, np.int64)
        stream = cells.parsed(
            "direction", lambda t: Stream.samples_of(Direction.parse(t)), np.int64
        )
        rows = Series(time_ms, *_values(cells, len(time_ms)))
        warning = "Times without a zone were taken as UTC."
        if cells.saw_time_without_zone and warning not in self.warnings:
            self.warnings.append(warning)

        usable = np.flatnonzero(cells.usable)
        group = (link * len(Stream) + stream)[usable]
        order = np.argsort(group, kind="stable")
        parts = np.split(usable[order], np.flatnonzero(np.diff(group[order])) + 1)
        return {(int(link[own[0]]), Stream(stream[own[0]])): rows[own] for own in parts if len(own)}

    def _link_key(self, text: str) -> int:
        if (key := self._link_keys.get(text.strip())) is None:
            raise ValueError(
                f"there is no link {text[:60]!r}; add it with `fadewatch links import`"
            )
        return key


def _values(cells: Cells, count: int) -> tuple[NDArray[np.uint8], dict[str, NDArray[Any]]]:
    state = np.full(count, State.EMPTY, np.uint8)
    columns: dict[str, NDArray[Any]] = {}
    for name in filter(cells.has, _RSL_COLUMNS):
        rsl_dbm = cells.numbers(name)
        own = _states(rsl_dbm)
        # Rejected rather than stored as no reading, so that a corrected file can take its place.
        cells.reject(
            name,
            own == State.IMPLAUSIBLE,
            lambda text: f"{text} is no received level in dBm; check its sign and scale",
        )
        columns[name] = np.where(own == State.LEVEL, rsl_dbm, np.nan)
        if name == "rsl_dbm":
            state = own
        else:
            state[(own == State.LEVEL) & (state > State.INTERVAL)] = State.INTERVAL
    for name in filter(cells.has, _LIMITS):
        values, (lowest, highest) = cells.numbers(name), _LIMITS[name]
        columns[name] = np.where((values >= lowest) & (values <= highest), values, np.nan)
    if cells.has("modulation"):
        columns["modulation"] = cells.parsed("modulation", _modulation, object)
    return state, columns


def _states(rsl_dbm: Floats) -> NDArray[np.uint8]:
    distinct, position = np.unique(rsl_dbm, return_inverse=True)
    return np.array([levels.rsl_state(value) for value in distinct.tolist()], np.uint8)[position]


def _modulation(text: str) -> str | None:
    return None if is_nothing(text) else modulation_name(text)


def _suggestion(name: str) -> str:
    near = difflib.get_close_matches(name, _COLUMNS, n=1, cutoff=0.55)
    return f" (the nearest known name is {near[0]})" if near else ""
