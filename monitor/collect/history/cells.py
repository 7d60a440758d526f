"""Parse the columns of a block, and note each cell that cannot be used."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

from monitor.collect.fields import CLOCK_LEAD_MS
from monitor.collect.history.blocks import Block
from monitor.files.numbers import parse_number
from monitor.model.errors import Problem
from monitor.model.series import Floats, Mask, Times
from monitor.model.times import parse_time

_EARLIEST_HISTORY_MS = 631_152_000_000  # the start of 1990
_NOTHING = frozenset({"", "-", "--", "n/a", "#n/a", "na", "nan", "none", "null"})
_PROBLEMS_KEPT = 20


@dataclass(slots=True)
class Rejections:
    count: int = 0
    first: list[Problem] = field(default_factory=list)

    def add(self, count: int, examples: list[Problem]) -> None:
        self.count += count
        self.first = sorted(self.first + examples, key=lambda each: each.line or 0)[:_PROBLEMS_KEPT]


def is_nothing(text: str) -> bool:
    return text.strip().lower() in _NOTHING


class Cells:
    """`usable` marks the rows that are neither blank nor rejected so far."""

    def __init__(self, block: Block, rejections: Rejections) -> None:
        self._block, self._rejections = block, rejections
        self.saw_time_without_zone = False
        self.usable: Mask = np.zeros(len(block.lines), bool)
        for column in block.columns.values():
            filled = pa.compute.utf8_length(pa.compute.utf8_trim_whitespace(column.texts))
            self.usable |= (filled.to_numpy() > 0)[column.codes]
        rejections.add(len(block.misshapen), block.misshapen[:_PROBLEMS_KEPT])

    def has(self, name: str) -> bool:
        return name in self._block.columns

    def reject(self, name: str, bad: Mask, why: Callable[[str], str]) -> None:
        """`why` makes the sentence from the cell's text."""
        column, rows = self._block.columns[name], np.flatnonzero(bad & self.usable)
        examples = [
            Problem(why(column.texts[column.codes[row]].as_py()), int(self._block.lines[row]), name)
            for row in rows[:_PROBLEMS_KEPT]
        ]
        self._rejections.add(len(rows), examples)
        self.usable[rows] = False

    def parsed(self, name: str, parse: Callable[[str], Any], kind: Any) -> NDArray[Any]:
        """Rows for which `parse` raises ValueError are rejected with its message."""
        column = self._block.columns[name]
        values, bad = np.zeros(len(column.texts), kind), np.zeros(len(column.texts), bool)
        messages = {}
        for position, text in enumerate(column.texts.to_pylist()):
            try:
                values[position] = parse(text)
            except ValueError as error:
                bad[position], messages[text] = True, str(error)
        self.reject(name, bad[column.codes], messages.__getitem__)
        return values[column.codes]

    def numbers(self, name: str) -> Floats:
        return self.parsed(name, _number_or_nan, np.float64)

    def times(self, name: str, now_ms: int) -> Times:
        time_ms = self._plain_times(name)
        if time_ms is None:
            time_ms = self.parsed(name, self._time_ms, np.int64)
        self.reject(
            name,
            time_ms < _EARLIEST_HISTORY_MS,
            lambda text: f"{text} is before 1990; the radio's clock was not set",
        )
        self.reject(
            name,
            time_ms > now_ms + CLOCK_LEAD_MS,
            lambda text: f"{text} lies in the future; check the clock and the time zone",
        )
        return time_ms

    def _plain_times(self, name: str) -> Times | None:
        """The quick way, for a block in which every time is well formed and has a zone."""
        column = self._block.columns[name]
        with suppress(pa.ArrowInvalid):
            time_us = column.texts.cast(pa.timestamp("us", "UTC")).cast(pa.int64()).to_numpy()
            time_ms: Times = (time_us // 1000)[column.codes]
            return time_ms
        return None

    def _time_ms(self, text: str) -> int:
        time_ms = parse_time(text)
        if not self.saw_time_without_zone:
            self.saw_time_without_zone = datetime.fromisoformat(text.strip().upper()).tzinfo is None
        return time_ms


def _number_or_nan(text: str) -> float:
    return np.nan if is_nothing(text) else parse_number(text)
