"""Make records of a block's cells: each with its link, side, time and values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from monitor.collect.history.cells import Cells
from monitor.collect.history.clock import Clock
from monitor.collect.history.layout import QUANTITIES, SIDES, Group, Layout, stream_named
from monitor.collect.history.options import HistoryOptions
from monitor.collect.history.periods import no_period, period_ms
from monitor.collect.history.places import Place, Places, side_in_cell
from monitor.collect.history.repeated_hour import RepeatedHour
from monitor.collect.history.values import Rows, Values, take
from monitor.files.cells import is_blank
from monitor.files.headings import Heading, Vocabulary
from monitor.model.errors import InputError
from monitor.model.series import Mask, Stream, Times
from monitor.model.times import HOUR_MS, MINUTE_MS

_NONE = -1
_Ints = NDArray[np.int32]
_Sources = dict[str, tuple[str, str | None]]
_NO_SIDE = (
    "does not say which direction or end it is of; add a direction or an end column, or pass "
    "--direction, --end or --object 'THEIRS=LINK/END'"
)


class RecordMaker:
    def __init__(
        self,
        layout: Layout,
        headings: Mapping[str, Heading],
        vocabulary: Vocabulary,
        places: Places,
        clock: Clock,
        options: HistoryOptions,
    ) -> None:
        self._layout, self._headings, self._vocabulary = layout, headings, vocabulary
        self._places, self._clock, self._options = places, clock, options
        self._link_ids = {key: link for link, key in places.link_keys.items()}
        self.values, self.repeated_hour = Values(options.file.decimal), RepeatedHour()
        self.skipped: Counter[str] = Counter()  # rows, by the reason
        self.events: dict[str, Heading] = {}
        self.used: Mask = np.zeros(0, bool)  # the rows of the last block that gave a record

    def records(self, cells: Cells, wall_ms: Times, later_ms: Times) -> Iterator[Rows]:
        """The times are those that the clock gave."""
        time_ms = wall_ms + self._interval_ms(cells)
        by_row, self.used = None, np.zeros(len(cells.lines), bool)
        for part, view, group, sources in self._parts(cells):
            if group.link is None:
                by_row = by_row or self._places_of(cells)
                view.usable &= cells.usable
                link, stream = by_row
            else:
                link, stream = self._fixed(cells, Place(group.link))
            if group.stream is not None:
                # A link that is mapped to its end b has its ends the other way round.
                stream = np.where(stream == Stream.READINGS_AT_B, group.stream ^ 1, group.stream)
            else:
                stream = self._sides(view, link, stream)
            rows = self.values.read(view, sources)
            rows |= {"link": link, "stream": stream.astype(np.uint8), "time_ms": time_ms}
            self.used |= view.usable
            which = slice(None) if view.usable.all() else view.usable
            rows = take(rows, which)
            if self._clock.zone and self._clock.saw_local_time:
                series = (link.astype(np.int64) * len(Stream) + stream) * len(QUANTITIES) + part
                notes = {"series": series, "wall_ms": wall_ms, "later_ms": later_ms}
                rows = self.repeated_hour.hold(rows, take(notes | {"line": cells.lines}, which))
            yield rows

    def _skip(self, cells: Cells, rows: Mask, reason: str) -> None:
        if count := int((rows & cells.usable).sum()):
            self.skipped[reason] += count
            cells.usable &= ~rows

    def _interval_ms(self, cells: Cells) -> Times | int:
        """What to add to a row's time to get the end of its interval."""
        length_ms: Times | None = None
        if cells.has("period"):
            read = partial(period_ms, heading=self._headings["period"])
            length_ms = cells.distinct("period", read, np.int64)[cells.column("period").codes]
            self._skip(cells, length_ms > HOUR_MS, "they cover more than an hour")
        if self._options.interval_start_min is not None:
            return self._options.interval_start_min * MINUTE_MS
        if "start_time" not in self._headings or "time" in self._headings:
            return 0
        if length_ms is None:
            raise InputError(
                "The times mark the start of each interval, and Fadewatch keeps its end. Give "
                "the interval's length in minutes, as in --interval-start 15, or 0 for samples."
            )
        cells.reject("period", length_ms == 0, no_period)
        return length_ms

    def _parts(self, cells: Cells) -> Iterator[tuple[int, Cells, Group, _Sources]]:
        """The rows and columns of each kind of record."""
        for group in self._layout.groups:
            rows = np.full(len(cells.lines), self._layout.name == "long")
            if self._layout.name == "wide":  # where empty cells only fill the grid
                for name in group.columns.values():
                    rows |= cells.each(name, lambda t: not is_blank(t) and t.lower() != "nan", bool)
            sources = {q: (name, self._headings[name].unit) for q, name in group.columns.items()}
            yield 0, cells.only(rows), group, sources
        if self._layout.groups:
            return
        cells.reject("event", ~cells.filled("event"), lambda _: "the event is missing")
        codes, parts = cells.column("event").codes, []
        events = list(map(self._vocabulary.read, cells.texts("event")))
        is_used = np.array([event.column in QUANTITIES for event in events], bool)
        for code in np.unique(codes[cells.usable]).tolist():
            event = events[code]
            if len(self.events) < 200:
                self.events[event.text] = event if is_used[code] else Heading(event.text)
            if event.column in QUANTITIES:
                parts.append((code, event.column, event.unit or self._headings["value"].unit))
        self._skip(cells, ~is_used[codes], "their events are not used")
        for code, quantity, unit in parts:
            view = cells.only(codes == code)
            yield QUANTITIES.index(quantity), view, Group(None, None), {quantity: ("value", unit)}

    def _fixed(self, cells: Cells, place: Place) -> tuple[_Ints, _Ints]:
        key, count = self._places.link_keys[place.link], len(cells.lines)
        return np.full(count, key, np.int32), np.full(count, _number(place.stream), np.int32)

    def _places_of(self, cells: Cells) -> tuple[_Ints, _Ints]:
        """Each row's link, and its side if the name gives one."""
        if (name := self._layout.link_column) is None:
            if (place := self._places.find(self._options.link or "")) is None:
                raise InputError(f"--link: {self._places.why_unknown(self._options.link or '')}.")
            return self._fixed(cells, place)
        texts, codes = cells.texts(name), cells.column(name).codes
        keys, streams = np.full((2, len(texts)), _NONE, np.int32)
        for code in np.flatnonzero(np.bincount(codes[cells.usable])).tolist():
            if place := self._places.find(texts[code]):
                keys[code], streams[code] = (
                    self._places.link_keys[place.link],
                    _number(place.stream),
                )
        link = keys[codes]
        if self._options.skip_unknown_links:
            self._skip(cells, (link == _NONE) & cells.filled(name), "their links are not known")
        cells.reject(name, link == _NONE, self._places.why_unknown)
        return link, streams[codes]

    def _sides(self, cells: Cells, link: _Ints, stream: _Ints) -> _Ints:
        """A direction wins over an end, and both over what the link's name or an option gives."""
        if self._options.stream is not None:
            stream = np.where(stream == _NONE, np.int32(self._options.stream), stream)
        said = np.zeros(len(link), bool)
        for name in filter(cells.has, ("direction", "end")):
            rows = cells.filled(name) & ~said
            own = self._directions(cells) if name == "direction" else self._ends(cells, link, rows)
            fix = (
                "a_to_b or 1, or b_to_a or 2" if name == "direction" else "a, b or the site's name"
            )
            cells.reject(name, rows & (own == _NONE), f"{{!r}} is no {name}; write {fix}".format)
            stream, said = np.where(rows, own, stream), said | rows
        names = ("direction", "end", self._layout.link_column or "time")
        cells.reject(
            next(filter(cells.has, names)), stream == _NONE, lambda _: f"the row {_NO_SIDE}"
        )
        return stream

    def _directions(self, cells: Cells) -> _Ints:
        def read(text: str) -> int:
            stream = stream_named(text)
            return _NONE if stream in (SIDES["a"], SIDES["b"]) else _number(stream)

        return cells.each("direction", read, np.int32)

    def _ends(self, cells: Cells, link: _Ints, rows: Mask) -> _Ints:
        texts, codes = cells.texts("end"), cells.column("end").codes
        rows = rows & cells.usable
        pairs, pair_of = np.unique(
            link[rows] * np.int64(len(texts)) + codes[rows], return_inverse=True
        )
        found = []
        for key, code in (divmod(pair, len(texts)) for pair in pairs.tolist()):
            # Here 1 and 2 count ends, as S1 and S2 do.
            text = f"S{texts[code]}" if texts[code] in ("1", "2") else texts[code]
            found.append(_number(side_in_cell(self._places, self._link_ids[key], text)))
        own = np.full(len(link), _NONE, np.int32)
        own[rows] = np.array(found, np.int32)[pair_of]
        return own


def _number(stream: Stream | None) -> int:
    return _NONE if stream is None else int(stream)
