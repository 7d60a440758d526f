"""Check a whole history file, then give its records by link and day."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import BinaryIO

import numpy as np

from monitor.collect.history.cells import Cells, Rejections
from monitor.collect.history.clock import Clock, with_whole_time
from monitor.collect.history.layout import HistoryVocabulary, Layout, find_layout
from monitor.collect.history.moments import OrderNeededError, OrderProof, loose_date, settle_order
from monitor.collect.history.options import DATE_ORDERS, HistoryOptions
from monitor.collect.history.places import Places
from monitor.collect.history.records import RecordMaker
from monitor.collect.history.sources import Source, open_source
from monitor.collect.history.spool import Spool
from monitor.collect.history.values import Rows, join_events, take
from monitor.files.columns import cell_text
from monitor.files.understanding import HistoryUnderstanding
from monitor.inventory.design import LinkDesign
from monitor.model.errors import InputError, Problem
from monitor.model.series import Series, Stream

_MOST_NAMED = 20


class HistoryFile:
    """`check` reads all of the file and stores nothing. Iterate afterwards, once."""

    def __init__(
        self,
        stream: BinaryIO,
        link_keys: Mapping[str, int],
        now_ms: int,
        *,
        name: str = "",
        designs: Iterable[LinkDesign] = (),
        options: HistoryOptions | None = None,
    ) -> None:
        self._stream, self._name, self._now_ms = stream, name, now_ms
        self._options = options or HistoryOptions()
        designs = list(designs)
        names = {design.name: design.id for design in designs if design.name}
        self._vocabulary = HistoryVocabulary(link_keys, names, self._options)
        self._places = Places(link_keys, designs, self._options.objects)
        self._spool: Spool | None = None
        self.rejections, self.good, self.skipped = Rejections(), 0, 0
        self._is_mostly_bad = False
        self.given = 0  # of the good rows. Several events make one record.
        self.link_keys: set[int] = set()  # of the records given so far
        self.span_ms: tuple[int, ...] = ()
        self.warnings: list[str] = []
        self._guesses: list[Problem] = []  # at the encoding or the sheet
        self.understanding = HistoryUnderstanding("csv")

    def check(self, on_progress: Callable[[int], None] = lambda _rows: None) -> None:
        try:
            self._read(self._options.date_order, on_progress)
        except OrderNeededError:
            this_year = datetime.fromtimestamp(self._now_ms / 1000, UTC).year
            proof = OrderProof(this_year)
            self._read(self._date_order(this_year), on_progress, proof)
            proof.refuse_if_open()

    def refuse_if_mostly_bad(self) -> None:
        """Such a file was misunderstood, and its few good rows are in doubt too."""
        bad, problems = self.rejections.count, self.rejections.first
        if self._is_mostly_bad:
            share = f"most rows ({bad:,}) were" if self.good else f"every row ({bad:,}) was"
            is_unknown = any("there is no link" in problem.message for problem in problems)
            fix = " To import the known links alone, pass --skip-unknown-links." * is_unknown
            raise InputError(
                f"Nothing was imported: {share} rejected.{fix}", problems + self._guesses
            )
        if self.skipped and not self.good:
            raise InputError(
                "Nothing was imported: every row was skipped.", list(map(Problem, self.warnings))
            )
        if not self.good:
            self.warnings.append("The file holds no rows.")

    def close(self) -> None:
        if self._spool:
            self._spool.close()

    def __iter__(self) -> Iterator[dict[tuple[int, Stream], Series]]:
        conflicts = 0
        try:
            if self._spool is None:
                self.check()
            for rows in self._spool or ():
                batch = {}
                self.given += len(rows["state"])
                span_ms = *self.span_ms, int(rows["time_ms"].min()), int(rows["time_ms"].max())
                self.span_ms = min(span_ms), max(span_ms)
                for key, own in _by_stream(rows):
                    if self.understanding.layout == "events":
                        own, count = join_events(own)
                        conflicts += count
                    batch[key] = self._maker.values.series(own)
                self.link_keys.update(link for link, _ in batch)
                yield batch
        finally:
            self.close()
        if conflicts:
            self.warnings.append(
                f"{conflicts:,} rows give another value for the same event and time than an "
                "earlier row. The first was kept."
            )
        if unused := self._maker.values.unused_levels:
            self.warnings.append(
                f"{unused:,} records give a current level beside the lowest or highest. They are "
                "taken as intervals, and the current level is not used. If they are polls, add a "
                "column state that says level, or drop the extremes with --column 'HEADING='."
            )

    def _open(self) -> AbstractContextManager[Source]:
        return open_source(self._stream, self._name, self._vocabulary, self._options.file)

    def _read(
        self,
        date_order: str | None,
        on_progress: Callable[[int], None],
        proof: OrderProof | None = None,
    ) -> None:
        self.close()
        spool = self._spool = Spool()
        self.rejections, self.good, timed, untimed = Rejections(), 0, 0, 0
        with self._open() as source:
            layout = self._layout(source)
            headings = {each.column: each for each in source.headings if each.column}
            clock = Clock(self._options, headings, self._now_ms)
            clock.order = date_order
            self._places.by_radio = not ({"direction", "end"} & headings.keys()) and (
                layout.name != "wide" and self._options.stream is None
            )
            maker = self._maker = RecordMaker(
                layout, headings, self._vocabulary, self._places, clock, self._options
            )
            for block in source.blocks:
                before = self.rejections.count
                cells = Cells(with_whole_time(block, self._options.time), headings, self.rejections)
                times = clock.times(cells)
                timed += int(cells.usable.sum())
                untimed += self.rejections.count - before
                for rows in maker.records(cells, *times):
                    spool.add(rows)
                    self.good += len(rows["state"])
                if proof and not proof.is_settled:
                    proof.note(cells.texts_in("time", maker.used))
                on_progress(self.good)
            for rows in maker.repeated_hour.release(self.rejections):
                spool.add(rows)
                self.good += len(rows["state"])
            on_progress(self.good)
            self._describe(source, layout, clock)
        self.skipped = maker.skipped.total()
        # A wide row that has no time is one rejection, but stands for many records.
        self._is_mostly_bad = self.rejections.count > self.good or untimed > timed

    def _layout(self, source: Source) -> Layout:
        try:
            return find_layout(source.headings, self._options)
        except InputError as error:
            line = source.understanding.header_line
            unused = [w for each in source.headings for w in self._vocabulary.unused(each, line)]
            raise InputError(error.message, error.problems + unused[:_MOST_NAMED]) from None

    def _date_order(self, this_year: int) -> str:
        """The date that settles it may be the last one."""
        dates = set()
        with self._open() as source:
            for block in source.blocks:
                texts = with_whole_time(block, self._options.time).columns["time"].texts
                dates |= {day for text in texts.to_pylist() if (day := loose_date(cell_text(text)))}
        return settle_order(dates, this_year)

    def _describe(self, source: Source, layout: Layout, clock: Clock) -> None:
        maker, places = self._maker, self._places
        events = list(maker.events.values())
        unused = [
            *(w for each in source.headings for w in self._vocabulary.unused(each, None)),
            *(w for each in events for w in self._vocabulary.unused(each, None) if "Did" in str(w)),
        ]
        self._guesses = source.warnings()
        notes = [*self._guesses, *unused[:_MOST_NAMED], *self._vocabulary.idle_mappings()]
        self.warnings = list(map(str, notes))
        shown = self.understanding = HistoryUnderstanding.of(source.understanding)
        shown.note(events)
        shown.layout, shown.objects = layout.name, places.matched
        shown.timezone = str(clock.zone or UTC) if clock.saw_local_time else None
        if clock.saw_loose_date:
            shown.date_order = next(name for name, own in DATE_ORDERS.items() if own == clock.order)
        quantities = {each.column.rpartition("/")[2] for each in shown.columns}
        has_average, has_extreme = (
            any(name.endswith(ends) for name in quantities)
            for ends in ("rsl_avg_dbm", ("rsl_min_dbm", "rsl_max_dbm"))
        )
        example = places.guessed and f"{places.guessed[0]!r} as {places.matched[places.guessed[0]]}"
        warnings = {
            f"{len(unused) - _MOST_NAMED:,} more columns are not used.": len(unused) > _MOST_NAMED,
            "Times without a zone were taken as UTC. If they are local, pass --timezone.": (
                clock.saw_local_time and not clock.zone
            ),
            f"--timezone was not used: the heading says that the times are in {clock.zone}. If "
            "they are not, correct the heading.": (
                clock.saw_local_time and self._options.zone not in (None, clock.zone)
            ),
            "The file mixes ISO dates with others. If a spreadsheet converted only some, it may "
            "have swapped their day and month.": clock.saw_iso_date and clock.saw_loose_date,
            "The levels are averages, which hide short fades: fade statistics will look better "
            "than they were.": has_average and not has_extreme,
            "Average levels are not used where the lowest or highest is given.": (
                has_average and has_extreme
            ),
            f"{len(places.guessed):,} names were matched by a site or host in the link file, such "
            f"as {example}. A dry run lists them.": bool(example),
            f"These states are not known, and were passed over: "
            f"{', '.join(sorted(maker.values.unknown_states))}.": bool(maker.values.unknown_states),
        }
        self.warnings += [warning for warning, applies in warnings.items() if applies]
        self.warnings += [f"{n:,} rows were skipped: {why}." for why, n in maker.skipped.items()]


def _by_stream(rows: Rows) -> Iterator[tuple[tuple[int, Stream], Rows]]:
    group = rows.pop("link").astype(np.int64) * len(Stream) + rows.pop("stream")
    order = np.argsort(group, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(own):
            link, stream = divmod(int(group[own[0]]), len(Stream))
            yield (link, Stream(stream)), take(rows, own)
