"""Turn a block's times into UTC."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from monitor.collect.history.blocks import Block, Column
from monitor.collect.history.cells import Cells
from monitor.collect.history.heading_zone import zone_in_headings
from monitor.collect.history.moments import loose_date, read_moment
from monitor.collect.history.options import HistoryOptions
from monitor.files.columns import cell_text
from monitor.files.headings import Heading
from monitor.model.errors import InputError
from monitor.model.series import Mask, Times
from monitor.model.times import CLOCK_LEAD_MS, DAY_MS

_EARLIEST_MS = 631_152_000_000  # the start of 1990
_LAST_LOCAL_MS = 10**14


def with_whole_time(block: Block, stated: str | None) -> Block:
    """Gives the block a column `time` that holds both date and time of day."""
    columns = block.columns
    time, day = columns.get("time") or columns.get("start_time"), columns.get("date")
    if time and day:
        pairs, codes = np.unique(
            np.int64(len(time.texts)) * day.codes + time.codes, return_inverse=True
        )
        days, times = (list(map(cell_text, each.texts.to_pylist())) for each in (day, time))
        texts = [_joined(days[p // len(times)], times[p % len(times)]) for p in pairs.tolist()]
        time = Column(pa.array(texts, pa.string()), codes)
    time = time or day or Column(pa.array([stated], pa.string()), np.zeros(len(block.lines), int))
    return Block(block.lines, columns | {"time": time}, block.misshapen)


def _joined(day: str, time: str) -> str:
    if not re.match(r"\d{1,2}[:h]\d|\d{1,2}\.\d\d(?:\.\d\d)?$", time):
        return time  # it has a date of its own, or is no time
    return f"{re.sub(r'[T ]00:00(?::00)?$', '', day)} {time}"


class Clock:
    def __init__(
        self, options: HistoryOptions, headings: Mapping[str, Heading], now_ms: int
    ) -> None:
        self._now_ms, self.order = now_ms, options.date_order
        self.zone = options.zone
        self._unclear_zone: InputError | None = None  # no matter while each time has its own
        try:
            self.zone = zone_in_headings(headings) or options.zone
        except InputError as error:
            self._unclear_zone = error
        self.saw_local_time = self.saw_loose_date = self.saw_iso_date = False

    def times(self, cells: Cells) -> tuple[Times, Times]:
        """Each row's time, and how much later it would be if it is in a repeated hour."""
        column = cells.column("time")
        time_ms, is_local, faults = self._read(column.texts)
        later_ms = np.zeros(len(time_ms), np.int64)
        self.saw_local_time |= bool(is_local.any())
        if self._unclear_zone and self.saw_local_time and not self.zone:
            raise self._unclear_zone
        if self.zone:
            local = np.flatnonzero(is_local & (time_ms > 0) & (time_ms < _LAST_LOCAL_MS))
            first_ms, second_ms = _offsets_ms(self.zone, time_ms[local])
            time_ms[local] -= first_ms
            later_ms[local] = first_ms - second_ms
        if faults:
            is_faulty = np.isin(column.codes, list(faults))
            cells.skip_asides(is_faulty)
            messages = {cell_text(column.texts[at].as_py()): why for at, why in faults.items()}
            cells.reject("time", is_faulty, messages.__getitem__)
        checks = (
            (later_ms < 0, f"does not exist in {self.zone}: the clocks went forward then"),
            (time_ms < _EARLIEST_MS, "is before 1990; the radio's clock was not set"),
            (
                time_ms > self._now_ms + CLOCK_LEAD_MS,
                "lies in the future; check the clock and the time zone",
            ),
        )
        for is_bad, why in checks:
            if is_bad.any():
                cells.reject("time", is_bad[column.codes], f"{{}} {why}".format)
        return time_ms[column.codes], later_ms[column.codes]

    def _read(self, texts: Any) -> tuple[Times, Mask, dict[int, str]]:
        for zone in ("UTC", None):  # the quick way, for ISO times that all have a zone, or none
            with suppress(pa.ArrowInvalid):
                time_us = texts.cast(pa.timestamp("us", zone)).cast(pa.int64()).to_numpy()
                self.saw_iso_date = True
                return time_us // 1000, np.full(len(texts), zone is None), {}
        time_ms, is_local, faults = np.zeros(len(texts), np.int64), np.zeros(len(texts), bool), {}
        for at, text in enumerate(map(cell_text, texts.to_pylist())):
            try:
                time_ms[at], is_local[at] = self._one(text)
            except ValueError as error:
                faults[at] = str(error)
        return time_ms, is_local, faults

    def _one(self, text: str) -> tuple[int, bool]:
        time_ms, is_local, word = read_moment(text, self.order)
        if text[4:5] == "-" and text[:4].isdigit():
            self.saw_iso_date = True
        elif not self.saw_loose_date:
            self.saw_loose_date = loose_date(text) is not None
        if not word:
            return time_ms, is_local
        if self.zone and 0 < time_ms < _LAST_LOCAL_MS:
            for fold in (0, 1):
                moment = _on_the_wall(time_ms, self.zone, fold)
                if word == moment.tzname() or (word == "DST" and moment.dst()):
                    return time_ms - _offset_ms(moment), False
        raise ValueError(f"{word} could be several zones; name the one it is with --timezone")


def _on_the_wall(wall_ms: int, zone: tzinfo, fold: int) -> datetime:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=wall_ms)
    return moment.replace(tzinfo=zone, fold=fold)


def _offset_ms(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(milliseconds=1)


def _offsets_ms(zone: tzinfo, wall_ms: Times) -> tuple[Times, Times]:
    """By the rule before a change of the clocks, and by the rule after it."""

    def offsets(times_ms: Times, fold: int) -> Times:
        found = [_offset_ms(_on_the_wall(each, zone, fold)) for each in times_ms.tolist()]
        return np.array(found, np.int64)

    days, day_of = np.unique(wall_ms // DAY_MS, return_inverse=True)
    before, after = offsets(days * DAY_MS - 1, 0), offsets((days + 1) * DAY_MS, 1)
    first, second = before[day_of], before[day_of]
    changing = (before != after)[day_of]
    first[changing], second[changing] = (offsets(wall_ms[changing], fold) for fold in (0, 1))
    return first, second
