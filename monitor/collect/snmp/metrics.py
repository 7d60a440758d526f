"""Metrics about the polling itself."""

from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

from monitor.collect.snmp.decode import Fault
from monitor.collect.snmp.family import Quantity
from monitor.model.readings import State

_BUCKETS_S = (0.01, 0.05, 0.25, 1, 2.5, 5, 15, 60)


class SnmpMetrics:
    def __init__(self, registry: CollectorRegistry) -> None:
        polls = Counter(
            "fadewatch_snmp_polls",
            "Polls of a link end, by result.",
            ["result"],
            registry=registry,
        )
        self._polls: dict[State, Counter] = {
            state: polls.labels(state.name.lower())
            for state in State
            if state is not State.INTERVAL
        }
        self._rejected = Counter(
            "fadewatch_snmp_rejected_values",
            "Values that were implausible or unreadable, or that a radio has stopped giving.",
            ["quantity", "reason"],
            registry=registry,
        )
        self.missed = Counter(
            "fadewatch_snmp_missed_polls",
            "Polls of an answering radio that were skipped because polling was behind.",
            registry=registry,
        )
        self.fast = Counter(
            "fadewatch_snmp_fast_polls", "Extra polls of radios in a fade.", registry=registry
        )
        self.duration = Histogram(
            "fadewatch_snmp_poll_duration_seconds",
            "Time that the poll of one radio took.",
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self.lag = Gauge(
            "fadewatch_snmp_lag_seconds", "How late the newest poll started.", registry=registry
        )
        self.radios = Gauge("fadewatch_snmp_radios", "Radios being polled.", registry=registry)
        self.failing_radios = Gauge(
            "fadewatch_snmp_failing_radios", "Radios whose last poll failed.", registry=registry
        )

    def count_reading(self, state: State) -> None:
        self._polls[state].inc()

    def count_rejection(self, quantity: str, fault: Fault) -> None:
        # Users name status objects freely, and labels must stay bounded.
        label = quantity if quantity in get_args(Quantity) else "status"
        self._rejected.labels(label, fault.value).inc()
