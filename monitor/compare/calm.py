"""Tell the readings that can wait from those that must be judged at once.

The comparison does not depend on how rows are cut into batches, and a healthy level can change no
alert until it closes a ten-minute bin. Judging ten minutes at a time costs a twentieth.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from monitor.compare.clear_sky import BIN_MS
from monitor.compare.findings import NEAR_THRESHOLD_DB
from monitor.compare.pairing import PAIRING_WINDOW_MS
from monitor.compare.silence import FAILED_POLLS
from monitor.model.readings import Reading, State
from monitor.model.tally import NOISE_DBM
from monitor.model.times import MINUTE_MS

# Longer than an alert on the level takes to clear.
_TROUBLE_LASTS_MS = 12 * MINUTE_MS


class Urgency(IntEnum):
    NONE = 0
    SOON = 1  # it closes a bin, or shows the interval
    NOW = 2
    LATER = 3  # one more failed poll of a radio that is already known to be silent


class _Failures(NamedTuple):
    """Polls in a row that have failed in the same way."""

    state: State
    first_ms: int
    polls: int


@dataclass(slots=True)
class Triage:
    """Of one link. It remembers only what this process has seen, and errs towards NOW."""

    last_ms: dict[int, int] = field(default_factory=dict)  # by stream
    has_pace: set[int] = field(default_factory=set)  # the streams whose interval is known
    failures: dict[int, _Failures] = field(default_factory=dict)  # by stream
    troubled_until_ms: int = 0

    def take(
        self, stream: int, reading: Reading, threshold_dbm: float | None, longest_gap_ms: int
    ) -> Urgency:
        time_ms, rsl_dbm, last_ms = reading.time_ms, reading.rsl_dbm, self.last_ms.get(stream, 0)
        follows_on = 0 < time_ms - last_ms <= longest_gap_ms
        self.last_ms[stream] = max(time_ms, last_ms)
        if reading.state >= State.TIMEOUT and reading.tsl_dbm is None and time_ms > last_ms:
            return self._take_failure(stream, reading, longest_gap_ms)
        is_back = self.failures.pop(stream, None) is not None
        if is_back or rsl_dbm is None or rsl_dbm < (threshold_dbm or NOISE_DBM) + NEAR_THRESHOLD_DB:
            self.troubled_until_ms = max(self.troubled_until_ms, time_ms + _TROUBLE_LASTS_MS)
        if not follows_on or time_ms < self.troubled_until_ms:
            return Urgency.NOW
        closes = (time_ms - PAIRING_WINDOW_MS) // BIN_MS != (last_ms - PAIRING_WINDOW_MS) // BIN_MS
        shows_pace = stream not in self.has_pace
        self.has_pace.add(stream)
        return Urgency.SOON if closes or shows_pace else Urgency.NONE

    def _take_failure(self, stream: int, reading: Reading, longest_gap_ms: int) -> Urgency:
        """A dead radio must not keep its healthy far end from waiting."""
        run = self.failures.get(stream)
        if run is None or run.state is not reading.state:
            run = _Failures(reading.state, reading.time_ms, 0)
        self.failures[stream] = run._replace(polls=run.polls + 1)
        is_known = run.polls >= FAILED_POLLS and reading.time_ms - run.first_ms > longest_gap_ms
        return Urgency.LATER if is_known else Urgency.NOW
