"""Decide which of a link's faults have an alert.

A link that is down or silent has one alert, and no new ones for what follows from that. A fault
that was held back gets its alert when the link returns, if it still stands.
"""

from collections.abc import Iterable, Mapping

from monitor.alerts.rules import severity_of
from monitor.model.alerts import OUTAGES, Alert, Kind, Origin, Slot, slot_of
from monitor.model.ends import Direction

Faults = Mapping[tuple[Direction, Kind], str]  # each with its sentence

_ALSO = " Also: "


def is_held_back(kind: Kind, faults: Faults) -> bool:
    is_down = any((each, Kind.LINK_DOWN) in faults for each in Direction)
    return is_down and kind is not Kind.LINK_DOWN


class Board:
    def __init__(self, link_key: int, origin: Origin, open_alerts: Iterable[Alert]) -> None:
        self._link_key, self._origin = link_key, origin
        self.open: dict[Slot, Alert] = {alert.slot: alert for alert in open_alerts}
        self.changed: list[Alert] = []  # raised, added to or cleared

    def settle(self, time_ms: int, faults: Faults) -> None:
        """Bring the alerts in line with the faults that stand at this time."""
        standing = {slot_of(*fault) for fault in faults}
        if is_held_back(Kind.RADIO_SILENT, faults):
            standing.discard((None, Kind.RADIO_SILENT))  # link_down takes it over
        for slot in sorted(self.open.keys() - standing, key=str):
            alert = self.open.pop(slot)
            alert.cleared_at_ms = max(time_ms, alert.raised_at_ms)
            self._note(alert)
        for (direction, kind), sentence in sorted(faults.items()):
            if slot_of(direction, kind) not in self.open and not is_held_back(kind, faults):
                self._raise(direction, kind, time_ms, sentence)
        for (direction, kind), sentence in sorted(faults.items()):
            if kind in OUTAGES:
                self._add_to_outage(direction, kind, sentence, faults)

    def _raise(self, direction: Direction, kind: Kind, time_ms: int, sentence: str) -> None:
        alert = Alert(
            link_key=self._link_key,
            direction=direction,
            kind=kind,
            severity=severity_of(kind),
            origin=self._origin,
            raised_at_ms=time_ms,
            summary=sentence,
        )
        self.open[alert.slot] = alert
        self.changed.append(alert)

    def _add_to_outage(
        self, direction: Direction, kind: Kind, sentence: str, faults: Faults
    ) -> None:
        """The one alert tells of each part, and names a direction that is still out."""
        alert = self.open.get((None, kind)) or self.open[None, Kind.LINK_DOWN]
        if sentence not in alert.summary:
            first, *others = alert.summary.split(_ALSO)
            alert.summary = _ALSO.join([first, *others[-1:], sentence])
            self._note(alert)
        if alert.kind is kind and (alert.direction, kind) not in faults:
            alert.direction = direction
            self._note(alert)

    def _note(self, alert: Alert) -> None:
        if alert.id is not None and not any(alert is other for other in self.changed):
            self.changed.append(alert)
