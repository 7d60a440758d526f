"""Notice that a radio has stopped saying what it receives."""

from dataclasses import dataclass, field
from statistics import median_high

import numpy as np

from monitor.compare.findings import Finding, from_sentences
from monitor.model.alerts import Kind
from monitor.model.ends import End
from monitor.model.readings import State
from monitor.model.series import Series
from monitor.model.times import MINUTE_MS, SECOND_MS, format_time

_MISSED_INTERVALS = 3
_GAPS_REMEMBERED = 5
_UNKNOWN_INTERVAL_ALLOWANCE_MS = 65 * MINUTE_MS  # an hourly feed must get to show its pace
_LONGEST_DELAY_MS = 60 * MINUTE_MS
# A poll that fails is evidence in itself, so fast polling need not wait out the allowance.
FAILED_POLLS = 5
_FAILED_FOR_MS = 10 * SECOND_MS

_CAUSES = {
    State.EMPTY: "Its readings hold no received level",
    State.PLACEHOLDER: "It gives a placeholder in place of a level",
    State.IMPLAUSIBLE: "It gives a level that cannot be right",
    State.TIMEOUT: "Polls end in a timeout",
    State.AUTHENTICATION: "Authentication fails",
    State.MISSING_OBJECT: "The object that holds the level is missing",
    State.UNKNOWN_FAMILY: "Its family is not known",
    State.UNREACHABLE: "Its address cannot be reached",
    State.MISCONFIGURED: "It cannot be polled as the link file says",
}
_NOTHING_ARRIVES = (
    "Nothing arrives: check the radio, its management path and what forwards its data."
)


def failure_of(rows: Series, row: int) -> str:
    """Why a row holds no reading."""
    cause = _CAUSES[State(rows.state[row])]
    detail = rows.text("detail", row)
    return f"{cause}: {detail.rstrip('.')}." if detail else f"{cause}."


@dataclass(frozen=True, slots=True)
class Listening:
    """The service's own clock. Silence while it did not run is no fault of a radio."""

    since_ms: int
    now_ms: int
    problem: str | None = None  # what is known to keep readings from arriving


@dataclass(slots=True)
class Silence:
    heard_ms: int | None = None  # the time of the last reading
    quiet_from_ms: int | None = None  # the same, or when we began to wait for one
    arrived_ms: int | None = None  # when that came, by the service's clock; None for history
    gaps_ms: list[int] = field(default_factory=list)
    failed_polls: int = 0
    failure: str | None = None
    reported: bool = False
    # How long the last silences lasted, if the readings of their time then came after all.
    delays_ms: list[int] = field(default_factory=list)

    def fresh_for_ms(self, least_ms: int) -> int:
        return self._pace_allowance_ms(least_ms) + self._delay_ms

    @property
    def _delay_ms(self) -> int:
        """Once is a broker's outage. Twice is a feed that delivers in batches."""
        return min(*self.delays_ms, _LONGEST_DELAY_MS) if len(self.delays_ms) > 1 else 0

    def _pace_allowance_ms(self, least_ms: int) -> int:
        return max(least_ms, _MISSED_INTERVALS * median_high(self.gaps_ms or [0]))

    def due_ms(self, least_ms: int) -> int | None:
        """When the service's clock will call this radio silent."""
        if self.reported or self.arrived_ms is None or self.quiet_from_ms is None:
            return None
        return (
            max(self.arrived_ms, self.quiet_from_ms) + self._allowance_ms(least_ms) + self._delay_ms
        )

    def excuse_until(self, time_ms: int) -> None:
        """Take back a report, and start waiting anew at this time."""
        self.quiet_from_ms, self.failed_polls, self.reported = time_ms, 0, False

    def check_clock(self, end: End, least_ms: int, listening: Listening) -> Finding | None:
        if self.arrived_ms is not None:
            self.arrived_ms = max(self.arrived_ms, listening.since_ms)
        due_ms = self.due_ms(least_ms)
        if due_ms is None or listening.now_ms <= due_ms:
            return None
        return _finding([self._report(due_ms, end, listening.problem)])

    def advance(
        self, rows: Series, end: End, least_ms: int, listening: Listening | None
    ) -> Finding:
        """Judge newer rows by their own times. `listening` is None for history."""
        if self.quiet_from_ms is None:
            # An end that has only ever sent its TSL is not expected to send more.
            only_tsl = (rows.state == State.EMPTY) & (rows.column("is_reading") == 1)
            if only_tsl.all():
                return _finding([])
            rows = rows[int(only_tsl.argmin()) :]
        time_ms, heard = rows.time_ms, rows.state <= State.INTERVAL
        starts_live = listening is not None and self.arrived_ms is None
        if self.quiet_from_ms is None or starts_live:
            self.quiet_from_ms = int(time_ms[0])
        if listening and self.reported and self.arrived_ms and heard[0]:
            is_backlog = time_ms[0] - self.quiet_from_ms <= self._pace_allowance_ms(least_ms)
            waited_ms = listening.now_ms - self.arrived_ms
            self.delays_ms = [*self.delays_ms[-1:], waited_ms] if is_backlog else []
        if listening and (starts_live or heard.any()):
            self.arrived_ms = listening.now_ms
        elif listening is None:
            self.arrived_ms = None
        # A reading that follows another on time changes nothing but the pace, so runs of them
        # are taken in one step.
        on_time = np.zeros(len(rows), bool)
        on_time[1:] = heard[1:] & heard[:-1] & (np.diff(time_ms) <= least_ms)
        notable = np.flatnonzero(~on_time).tolist()
        events: list[tuple[int, str | None]] = []
        for row, next_row in zip(notable, [*notable[1:], len(rows)], strict=True):
            if not self.reported:
                events += self._check_row(rows, row, end, least_ms, listening)
            if heard[row]:
                events.append((int(time_ms[row]), None))
                self._hear(time_ms[max(row, next_row - _GAPS_REMEMBERED - 1) : next_row].tolist())
            else:
                self.failure = failure_of(rows, row)
        return _finding(events)

    def _check_row(
        self, rows: Series, row: int, end: End, least_ms: int, listening: Listening | None
    ) -> list[tuple[int, str | None]]:
        time_ms, state = int(rows.time_ms[row]), rows.state[row]
        assert self.quiet_from_ms is not None
        if listening and self.quiet_from_ms < listening.since_ms <= time_ms:
            self.quiet_from_ms = listening.since_ms
        due_ms = self.quiet_from_ms + self._allowance_ms(least_ms)
        # A bare gap between readings from before this run may be a time when the service was off.
        is_past = not listening or time_ms < listening.since_ms
        unwatched = is_past and not self.failure and rows.number("is_reading", row)
        if time_ms > due_ms and not unwatched:
            return [self._report(due_ms, end, None)]
        self.failed_polls += int(state >= State.TIMEOUT)
        if (
            state >= State.TIMEOUT
            and self.failed_polls >= FAILED_POLLS
            and time_ms - self.quiet_from_ms >= _FAILED_FOR_MS
        ):
            self.failure = failure_of(rows, row)
            return [self._report(time_ms, end, None)]
        return []

    def _hear(self, times_ms: list[int]) -> None:
        previous = [] if self.heard_ms is None else [self.heard_ms]
        self.gaps_ms = (self.gaps_ms + np.diff(previous + times_ms).tolist())[-_GAPS_REMEMBERED:]
        self.heard_ms = self.quiet_from_ms = times_ms[-1]
        self.failed_polls, self.failure, self.reported = 0, None, False

    def _allowance_ms(self, least_ms: int) -> int:
        if self.gaps_ms or self.failure:
            return self._pace_allowance_ms(least_ms)
        return max(least_ms, _UNKNOWN_INTERVAL_ALLOWANCE_MS)

    def _report(self, time_ms: int, end: End, problem: str | None) -> tuple[int, str | None]:
        self.reported = True
        since = "yet" if self.heard_ms is None else f"since {format_time(self.heard_ms)}"
        why = self.failure or problem or _NOTHING_ARRIVES
        return time_ms, f"No reading from end {end} {since}. {why}"


def _finding(events: list[tuple[int, str | None]]) -> Finding:
    """Each event is a time with the sentence for a silence, or with None for a reading."""
    time_ms = np.array([time_ms for time_ms, _ in events], np.int64)
    return from_sentences(Kind.RADIO_SILENT, time_ms, [sentence for _, sentence in events])
