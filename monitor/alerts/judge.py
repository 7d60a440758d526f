"""Judge one link: its rows go in, and its alerts come out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from pydantic import TypeAdapter

from monitor.alerts.holds import Hold
from monitor.compare.findings import Finding
from monitor.compare.pairing import samples_of
from monitor.compare.silence import Listening
from monitor.compare.watch import DirectionWatch, silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.model.observation import Observation
from monitor.model.series import Streams
from monitor.model.times import SECOND_MS
from monitor.settings.service import AlertSettings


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
        self._open = {(alert.direction, alert.kind): alert for alert in open_alerts}
        self.changed: list[Alert] = []  # raised or cleared by this judge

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

    def advance(self, streams: Streams, from_ms: int, to_ms: int) -> None:
        """Judge the rows of a period, each against the design that was in force at its time."""
        for direction, own in self._directions.items():
            samples = samples_of(streams, direction)
            for start_ms, end_ms, revision in self._link.periods(from_ms, to_ms):
                if len(part := samples.between(start_ms, end_ms)):
                    expected = revision.prediction.expectation(direction)
                    for finding in own.watch.advance(
                        part, direction, expected, self._settings, self._listening
                    ):
                        self._apply(direction, finding)

    def check_clock(self) -> None:
        """Raise the one alert that no row can: that rows have stopped coming."""
        assert self._listening is not None
        least_ms = silent_after_ms(self._settings)
        for direction, own in self._directions.items():
            finding = own.watch.silence.check_clock(direction.receiver, least_ms, self._listening)
            if finding is not None:
                self._apply(direction, finding)

    def keep_clock_of(self, memory: bytes) -> None:
        """After a replay, go on waiting for the live readings that were awaited before it."""
        for direction, before in _MEMORY.validate_json(memory).items():
            silence = self._directions[direction].watch.silence
            if silence.heard_ms == before.watch.silence.heard_ms:
                silence.arrived_ms = before.watch.silence.arrived_ms

    def _apply(self, direction: Direction, finding: Finding) -> None:
        key = direction, finding.kind
        hold = self._directions[direction].holds.setdefault(finding.kind, Hold())
        severity, raise_s, clear_s = self._rule(finding.kind)
        for index in hold.turns(
            finding, key in self._open, raise_s * SECOND_MS, clear_s * SECOND_MS
        ):
            time_ms = int(finding.time_ms[index])
            if alert := self._open.pop(key, None):
                alert.cleared_at_ms = max(time_ms, alert.raised_at_ms)
                if alert.id is not None:
                    self.changed.append(alert)
                continue
            self._open[key] = Alert(
                link_key=self._link.key,
                direction=direction,
                kind=finding.kind,
                severity=severity,
                origin=Origin.LIVE if self._listening else Origin.HISTORY,
                raised_at_ms=time_ms,
                summary=finding.describe(index),
            )
            self.changed.append(self._open[key])

    def _rule(self, kind: Kind) -> tuple[Severity, float, float]:
        """The severity, and the seconds to hold before raising and before clearing."""
        settings = self._settings
        match kind:
            case Kind.LINK_DOWN:
                return Severity.CRITICAL, settings.down_hold_s, settings.down_clear_hold_s
            case Kind.RADIO_SILENT:
                return Severity.WARNING, 0, 0  # the silence is its own hold time
            case Kind.BELOW_DESIGN | Kind.MARGIN_SHORT:
                return Severity.WARNING, settings.margin_hold_s, settings.margin_clear_hold_s
