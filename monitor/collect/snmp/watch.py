"""One link end: its carrier, its readings, and log lines when something changes."""

import logging
from collections.abc import Sequence

from monitor.collect.snmp.binding import Binding
from monitor.collect.snmp.carriers import Carrier
from monitor.collect.snmp.decode import Fault
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.measure import Measurement, Outcome
from monitor.collect.snmp.metrics import SnmpMetrics
from monitor.collect.snmp.survey import Survey
from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.ends import End
from monitor.model.readings import Flag, Reading, State

log = logging.getLogger(__name__)


class Watch:
    def __init__(
        self, target: SnmpTarget, metrics: SnmpMetrics, binding: Binding | None = None
    ) -> None:
        self.target = target
        self.binding = binding or Binding(target)
        self.carrier: Carrier | Outcome = Outcome(State.EMPTY)  # or why there is none
        self.may_relay = False
        self.state: State | None = None
        self._metrics = metrics
        self._detail: str | None = None
        self._has_relayed = False
        self._ever_read: tuple[str, ...] = ()
        self._told: tuple[str, ...] = ()

    def bind(self, survey: Survey, in_use: Sequence[Carrier]) -> None:
        try:
            self.carrier = self.binding.bind(survey, in_use)
        except PollError as error:
            self.carrier = Outcome(error.state, error.detail)
        else:
            if self.binding.move:
                self._log(logging.WARNING, self.binding.move)

    def measured(self, measurement: Measurement, time_ms: int) -> list[Reading]:
        self._report_values(measurement)
        local = measurement.local()
        far = measurement.far(local) if self.may_relay else None
        return self.readings(local, time_ms, far)

    def readings(self, local: Outcome, time_ms: int, far: Outcome | None = None) -> list[Reading]:
        self._report_state(local)
        readings = [self._reading(self.target.end, time_ms, local, local.flags, self._detail)]
        if far is None and self.may_relay and self._has_relayed:
            far = Outcome(State.EMPTY)
        if far is not None:
            self._has_relayed = True
            detail = None
            if far.state not in (State.LEVEL, State.NO_SIGNAL):
                detail = (
                    f"This end has no host, and the radio at end {self.target.end} does not "
                    "report its level now. Check that radio and the link."
                )
            flags = far.flags | Flag.RELAYED
            readings.append(self._reading(self.target.end.far, time_ms, far, flags, detail))
        return readings

    def _reading(
        self, end: End, time_ms: int, outcome: Outcome, flags: Flag, detail: str | None
    ) -> Reading:
        return Reading(
            link=self.target.link,
            end=end,
            time_ms=time_ms,
            state=outcome.state,
            flags=flags,
            detail=detail,
            **outcome.values,
        )

    def _report_state(self, outcome: Outcome) -> None:
        self._metrics.count_reading(outcome.state)
        # An implausible spell keeps its first raw value, so that the stored text stays the same.
        if outcome.state is self.state and (
            outcome.detail == self._detail or outcome.state is State.IMPLAUSIBLE
        ):
            return
        if outcome.state is not State.LEVEL:
            self._log(logging.WARNING, str(outcome.detail))
        elif self.state is not None:
            self._log(logging.INFO, "The radio gives a level again.")
        self.state, self._detail = outcome.state, outcome.detail

    def _report_values(self, measurement: Measurement) -> None:
        """Say each thing once, and again only if it has gone away and come back."""
        notes = {note: note for note in (self.binding.note, *measurement.warnings()) if note}
        for name, fault in measurement.faults.items():
            # Most radios lack some of their family's objects. Only a loss is news.
            is_lost = fault is Fault.MISSING and name in self._ever_read
            if is_lost or fault in (Fault.IMPLAUSIBLE, Fault.UNREADABLE):
                self._metrics.count_rejection(name, fault)
                raw = "" if is_lost else f": the radio sent {measurement.raw(name)[:40]!r}"
                notes[name] = f"{name} at {measurement.instances[name].oid} is {fault.value}{raw}."
        for key, note in notes.items():
            if key not in self._told:
                self._log(logging.WARNING, note)
        self._told = tuple(notes)
        if new := [name for name in measurement.values if name not in self._ever_read]:
            self._ever_read += tuple(new)

    def _log(self, level: int, sentence: str) -> None:
        log.log(level, "Link %s, end %s: %s", self.target.link, self.target.end, sentence)
