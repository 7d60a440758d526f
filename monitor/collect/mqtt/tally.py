"""Count what the collector does, and log its faults without flooding."""

import collections
import logging
import time
from collections.abc import Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge

from monitor.collect.fields import Reason, RejectedError, shown
from monitor.model.readings import Reading, State

log = logging.getLogger(__name__)

QUIET_S = 60.0


class Tally:
    def __init__(self, registry: CollectorRegistry) -> None:
        def counter(name: str, text: str, *labels: str) -> Counter:
            return Counter(f"fadewatch_mqtt_{name}", text, labels, registry=registry)

        def gauge(name: str, text: str) -> Gauge:
            return Gauge(f"fadewatch_mqtt_{name}", text, registry=registry)

        self.connected = gauge("connected", "1 while connected to the broker and subscribed.")
        self.connections = counter("connections", "Connections made to the broker.")
        self.uncommitted = gauge("uncommitted_readings", "Readings that wait for the database.")
        self._last_message = gauge("last_message_timestamp_seconds", "When a message last came.")
        self._messages = counter("messages", "Messages received.")
        self._readings = counter("readings", "Readings committed, duplicates included.", "state")
        self._rejected = counter("rejected", "Messages, or parts of them, not stored.", "reason")
        for reason in Reason:
            self._rejected.labels(reason.value)
        self._quiet_until_s: dict[str, float] = {}
        self._unlogged: collections.Counter[str] = collections.Counter()

    def received(self, messages: int) -> None:
        self._messages.inc(messages)
        self._last_message.set_to_current_time()

    def rejected(self, topic: str, error: RejectedError) -> None:
        self._rejected.labels(error.reason.value).inc()
        self._warn(error.reason, f"Rejected input on MQTT topic {shown(topic)}: {error.message}")

    def stored(self, readings: Sequence[Reading]) -> None:
        for state, count in collections.Counter(reading.state for reading in readings).items():
            self._readings.labels(state.name.lower()).inc(count)
            if state is State.IMPLAUSIBLE:
                first = next(reading for reading in readings if reading.state is state)
                self._warn(state.name, f"Link {first.link!r}, end {first.end}: {first.detail}")

    def not_stored(self) -> None:
        self._warn("store", "The store takes no more readings; MQTT messages wait unacknowledged")

    def _warn(self, kind: str, sentence: str) -> None:
        now_s = time.monotonic()
        if now_s < self._quiet_until_s.get(kind, now_s):
            self._unlogged[kind] += 1
            return
        self._quiet_until_s[kind] = now_s + QUIET_S
        unlogged = self._unlogged.pop(kind, 0)
        log.warning("%s.%s", sentence, f" {unlogged} like it were not logged." if unlogged else "")
