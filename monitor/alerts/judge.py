"""Judge one link: its rows go in, and its alerts come out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from pydantic import TypeAdapter

from monitor.alerts.board import Board, Faults, is_held_back
from monitor.alerts.holds import Hold
from monitor.alerts.rules import hold_times
from monitor.compare.findings import Finding
from monitor.compare.pairing import samples_of
from monitor.compare.silence import Listening
from monitor.compare.watch import DirectionWatch, Setting, silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert, Kind, Origin, slot_of
from monitor.model.ends import Direction
from monitor.model.observation import Observation
from monitor.model.series import Streams
from monitor.model.times import LATEST_MS, SECOND_MS
from monitor.settings.service import AlertSettings

# These are measured from what a person's new reference replaces.
_ENDED_BY_A_NEW_REFERENCE = (
    Kind.MARGIN_ERODED,
    Kind.REFERENCE_OUTDATED,
    Kind.MODULATION_DEGRADED,
    Kind.INTERFERENCE_SUSPECTED,
)


class _Turn(NamedTuple):
    """A fault begins, with its sentence, or ends."""

    time_ms: int
    direction: Direction
    kind: Kind
    sentence: str | None


@dataclass(slots=True)
class _DirectionMemory:
    """Stored as JSON. A field added here or below needs a default, for what is already stored."""

    watch: DirectionWatch = field(default_factory=DirectionWatch)
    holds: dict[Kind, Hold] = field(default_factory=dict)


_MEMORY = TypeAdapter(dict[Direction, _DirectionMemory])


class Judge:
    """`listening` is the service's clock for live rows, and None for a replay of history."""

    def __init__(
        self,
        link: Link,
        settings: AlertSettings,
        listening: Listening | None,
        memory: bytes | None = None,
        open_alerts: Iterable[Alert] = (),
    ) -> None:
        self._link, self._settings, self._listening = link, settings, listening
        self._directions = (
            _MEMORY.validate_json(memory)
            if memory
            else {direction: _DirectionMemory() for direction in Direction}
        )
        self._board = Board(link.key, Origin.LIVE if listening else Origin.HISTORY, open_alerts)
        self._faults = dict(self._faults_that_stand())

    @property
    def changed(self) -> list[Alert]:
        """The alerts that this judge has raised, added to or cleared."""
        return self._board.changed

    @property
    def memory(self) -> bytes:
        return _MEMORY.dump_json(self._directions)

    @property
    def observations(self) -> dict[Direction, Observation]:
        return {direction: own.watch.observation for direction, own in self._directions.items()}

    @property
    def judged_ms(self) -> int:
        """The time of the newest row that has been judged."""
        return max(own.watch.judged_ms for own in self._directions.values())

    @property
    def silent_at_ms(self) -> int | None:
        least_ms = silent_after_ms(self._settings)
        due = (own.watch.silence.due_ms(least_ms) for own in self._directions.values())
        return min((time_ms for time_ms in due if time_ms is not None), default=None)

    @property
    def back_up_at_ms(self) -> int | None:
        """When `link_down` will clear, if the level has returned and stays."""
        holds = (own.holds.get(Kind.LINK_DOWN) for own in self._directions.values())
        since_ms = [hold.absent_since_ms for hold in holds if hold and hold.sentence]
        hold_ms = round(hold_times(Kind.LINK_DOWN, self._settings).clear_s * SECOND_MS)
        return max((ms + hold_ms for ms in since_ms if ms is not None), default=None)

    def advance(self, streams: Streams, from_ms: int, to_ms: int) -> None:
        """Judge the rows of a period, each against the design that was in force at its time."""
        turns: list[_Turn] = []
        for direction, own in self._directions.items():
            samples = samples_of(streams, direction)
            for start_ms, end_ms in self._spans(from_ms, to_ms):
                if not len(part := samples.between(start_ms, end_ms)):
                    continue
                turns += self._change_reference(direction, start_ms)
                setting = Setting(
                    direction,
                    self._link.revision_at(start_ms).prediction,
                    self._settings,
                    self._listening,
                    self._link.maintenance,
                )
                for finding in own.watch.advance(part, setting):
                    turns += self._turns(direction, finding)
        self._settle(turns)

    def change_references(self) -> None:
        """Carry out the changes that people have made since the last row."""
        self._settle(
            [turn for each in Direction for turn in self._change_reference(each, LATEST_MS)]
        )

    def judged_ms_of(self, direction: Direction) -> int:
        return self._directions[direction].watch.judged_ms

    def note_arrival(self, direction: Direction, arrived_ms: int) -> None:
        """The newest row may have waited to be judged, or a replay may have judged it."""
        silence = self._directions[direction].watch.silence
        silence.arrived_ms = min(silence.arrived_ms or arrived_ms, arrived_ms)

    def check_clock(self) -> None:
        """Raise the one alert that no row can: that rows have stopped coming."""
        assert self._listening is not None
        least_ms = silent_after_ms(self._settings)
        turns: list[_Turn] = []
        for direction, own in self._directions.items():
            finding = own.watch.silence.check_clock(direction.receiver, least_ms, self._listening)
            if finding is not None:
                own.watch.observation.is_silent = True
                turns += self._turns(direction, finding)
        self._settle(turns)

    def keep_clock_of(self, memory: bytes) -> None:
        """After a replay, go on waiting for the live readings that were awaited before it."""
        for direction, before in _MEMORY.validate_json(memory).items():
            silence = self._directions[direction].watch.silence
            if silence.heard_ms == before.watch.silence.heard_ms:
                silence.arrived_ms = before.watch.silence.arrived_ms

    def _spans(self, from_ms: int, to_ms: int) -> Iterator[tuple[int, int]]:
        """Split a period wherever the design, a reference or maintenance changes."""
        link = self._link
        cuts_ms = {each.valid_from_ms for each in link.revisions}
        cuts_ms.update((each.from_ms for each in link.references), *link.maintenance)
        return pairwise([from_ms, *sorted(ms for ms in cuts_ms if from_ms < ms < to_ms), to_ms])

    def _change_reference(self, direction: Direction, until_ms: int) -> Iterator[_Turn]:
        own = self._directions[direction]
        for change in self._link.references:
            is_due = own.watch.reference_changed_ms < change.from_ms <= until_ms
            if change.direction is direction and is_due:
                own.watch.change_reference(change)
                for kind in _ENDED_BY_A_NEW_REFERENCE:
                    own.holds.pop(kind, None)
                    yield _Turn(change.from_ms, direction, kind, None)

    def _turns(self, direction: Direction, finding: Finding) -> Iterator[_Turn]:
        own, kind = self._directions[direction], finding.kind
        if self._link.maintenance:
            finding = self._outside_maintenance(own, finding)
        hold, times = own.holds.setdefault(kind, Hold()), hold_times(kind, self._settings)
        is_open = hold.sentence is not None
        for index in hold.turns(
            finding, is_open, times.raise_s * SECOND_MS, times.clear_s * SECOND_MS
        ):
            hold.sentence = finding.describe(index) if hold.sentence is None else None
            yield _Turn(int(finding.time_ms[index]), direction, kind, hold.sentence)

    def _outside_maintenance(self, own: _DirectionMemory, finding: Finding) -> Finding:
        present = finding.present.copy()
        for start_ms, end_ms in self._link.maintenance:
            inside = (finding.time_ms >= start_ms) & (finding.time_ms < end_ms)
            if finding.kind is Kind.RADIO_SILENT and (inside & present)[-1:].any():
                own.watch.silence.excuse_until(end_ms)
            present &= ~inside
        return replace(finding, present=present)

    def _settle(self, turns: list[_Turn]) -> None:
        """Both directions' turns go to the board together, in the order of time."""
        turns.sort(key=lambda turn: turn.time_ms)
        for time_ms, together in groupby(turns, key=lambda turn: turn.time_ms):
            for _, direction, kind, sentence in together:
                if sentence is None:
                    self._faults.pop((direction, kind), None)
                else:
                    self._faults[direction, kind] = sentence
            self._board.settle(time_ms, self._faults)

    def _faults_that_stand(self) -> Faults:
        """The stored alerts are the truth: a replay or a deleted link can part them from memory."""
        for alert in self._board.open.values():
            hold = self._directions[alert.direction].holds.setdefault(alert.kind, Hold())
            hold.sentence = hold.sentence or alert.summary
        faults = {
            (direction, kind): hold.sentence
            for direction, own in self._directions.items()
            for kind, hold in own.holds.items()
            if hold.sentence is not None
        }
        is_down = (None, Kind.LINK_DOWN) in self._board.open
        for direction, kind in list(faults):
            waits = is_down and is_held_back(kind, faults)
            if not waits and slot_of(direction, kind) not in self._board.open:
                del faults[direction, kind]
                self._directions[direction].holds[kind].sentence = None
        return faults
