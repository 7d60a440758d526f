"""Put a carrier's values together: what does the radio say of itself, and of the far end?"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from monitor.collect.snmp.carriers import Carrier, Instance
from monitor.collect.snmp.decode import Decoded, Fault, decode
from monitor.collect.snmp.family import FAR, Family
from monitor.collect.snmp.raw import as_text
from monitor.collect.snmp.wire.session import Value
from monitor.model.readings import Flag, State

# The far end's levels come over the link, and freeze at their last value when it fails.
WEAKEST_RELAYING_RSL_DBM = -90.0

_CHAINS = ("rsl_chain0_dbm", "rsl_chain1_dbm")
_REGISTERS = ("rsl_min_dbm", "rsl_max_dbm")
_COUNTERS = frozenset(("es_s", "ses_s", "uas_s"))
# A receiver without a signal goes on showing these.
_NEED_A_SIGNAL = ("rsl_dbm", *_CHAINS, *_REGISTERS, "modulation", "snr_db", "capacity_mbps")


@dataclass(slots=True)
class Outcome:
    """A Reading, but for its link, end and time."""

    state: State
    detail: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    flags: Flag = Flag.NONE


class Measurement:
    def __init__(self, family: Family, carrier: Carrier, replies: Mapping[str, Value]) -> None:
        self._family = family
        self._replies = replies
        self.values: dict[str, float | str] = {}
        self.faults: dict[str, Fault] = {}
        self.instances: dict[str, Instance] = {}
        for instance in carrier.instances:
            self._take(instance, decode(family, instance, replies))

    @property
    def is_unused(self) -> bool:
        return Fault.UNUSED in self.faults.values()

    @property
    def lacks_level(self) -> bool:
        return self.faults.get(self._family.level_quantity) is Fault.MISSING

    def raw(self, quantity: str) -> str:
        return as_text(self._replies.get(self.instances[quantity].oid))

    def warnings(self) -> list[str]:
        return [
            source.warning
            for name, source in self._family.status.items()
            if source.warn_above is not None
            and not isinstance(value := self.values.get(name, ""), str)
            and value > source.warn_above
        ]

    def local(self) -> Outcome:
        outcome = self._outcome("")
        if self._family.counters_per_interval and not _COUNTERS.isdisjoint(outcome.values):
            outcome.flags |= Flag.COUNTERS_PER_INTERVAL
        return outcome

    def far(self, local: Outcome) -> Outcome | None:
        """What the radio says that the far end measures, if that can be believed."""
        if local.state is not State.LEVEL or local.values["rsl_dbm"] < WEAKEST_RELAYING_RSL_DBM:
            return None
        outcome = self._outcome(FAR)
        return outcome if outcome.state is State.LEVEL or "tsl_dbm" in outcome.values else None

    def _take(self, instance: Instance, decoded: Decoded) -> None:
        quantity = instance.quantity
        if quantity in self.instances:  # an `otherwise`, which only fills a gap
            is_gap = self.faults.get(quantity) in (Fault.MISSING, Fault.PLACEHOLDER)
            if not is_gap or isinstance(decoded, Fault):
                return
            del self.faults[quantity]
        self.instances[quantity] = instance
        if isinstance(decoded, Fault):
            self.faults[quantity] = decoded
        else:
            self.values[quantity] = decoded

    def _outcome(self, side: str) -> Outcome:
        values: dict[str, Any] = {
            name.removeprefix(side): value
            for name, value in self.values.items()
            if name in self._family.values and name.startswith(FAR) == bool(side)
        }
        _derive(values, has_main_level=side + "rsl_dbm" in self._family.values)
        outcome = Outcome(State.LEVEL, None, values)
        for name, fault in self.faults.items():
            if name.startswith(FAR) != bool(side):
                continue
            if fault is Fault.MUTED:
                outcome.flags = Flag.TX_MUTED
                values.pop("tsl_dbm", None)
                values.pop("eirp_dbm", None)
            elif fault is Fault.NO_SIGNAL and _speaks_for_carrier(name.removeprefix(side), values):
                outcome.state = State.NO_SIGNAL
                outcome.detail = "The radio reports no signal, or that its modem is not locked."
        if outcome.state is State.NO_SIGNAL:
            for name in _NEED_A_SIGNAL:
                values.pop(name, None)
        elif "rsl_dbm" not in values:
            outcome.state, outcome.detail = self._why_no_level(side)
        return outcome

    def _why_no_level(self, side: str) -> tuple[State, str]:
        name = side + ("rsl_dbm" if side + "rsl_dbm" in self.instances else _CHAINS[0])
        if name not in self.instances:
            return State.MISSING_OBJECT, "Missing object: the radio has no received level."
        oid, fault = self.instances[name].oid, self.faults[name]
        if fault is Fault.MISSING:
            return State.MISSING_OBJECT, (
                f"Missing object: the radio has no received level at {oid}. "
                "Check its firmware and the credential's view with fadewatch probe."
            )
        if fault in (Fault.IMPLAUSIBLE, Fault.UNREADABLE):
            return State.IMPLAUSIBLE, (
                f"The radio sends an implausible received level at {oid}, such as "
                f"{self.raw(name)[:40]!r}. Check the family's scale with fadewatch probe."
            )
        return State.PLACEHOLDER, (
            "The radio sends a placeholder instead of its received level. "
            "Check that its RF unit is fitted and powered."
        )


def _derive(values: dict[str, Any], has_main_level: bool) -> None:
    if "mse_db" in values:
        values.setdefault("snr_db", abs(values.pop("mse_db")))
    if not has_main_level:
        if chains := [values[name] for name in _CHAINS if name in values]:
            values["rsl_dbm"] = max(chains)
    elif _CHAINS[1] in values and "rsl_dbm" in values:
        values.setdefault(_CHAINS[0], values["rsl_dbm"])  # main and diversity receivers
    if values.get(_REGISTERS[0], -1e3) > values.get(_REGISTERS[1], 0):
        del values[_REGISTERS[0]], values[_REGISTERS[1]]


def _speaks_for_carrier(name: str, values: Mapping[str, Any]) -> bool:
    """One dead chain, or a gap earlier in the quarter hour, does not mean no signal now."""
    return name not in _REGISTERS and not (name in _CHAINS and "rsl_dbm" in values)
