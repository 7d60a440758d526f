"""Turn one raw value into a number in its unit, or into the reason why it is none."""

from collections.abc import Mapping
from enum import Enum

from monitor.collect.snmp.carriers import Instance
from monitor.collect.snmp.family import FAR, Family, Source
from monitor.collect.snmp.raw import as_code, as_text
from monitor.collect.snmp.wire.session import Value
from monitor.model import levels
from monitor.model.modulation import modulation_name
from monitor.model.readings import State


class Fault(Enum):
    MISSING = "missing"
    PLACEHOLDER = "placeholder"
    NO_SIGNAL = "no signal"
    MUTED = "muted"
    UNUSED = "unused"
    UNREADABLE = "unreadable"
    IMPLAUSIBLE = "implausible"


Decoded = float | str | Fault

# Any receiver is overloaded above this, and a level divided by ten too often lands here.
STRONGEST_RSL_DBM = -10.0
_LOWEST_FREQUENCY_MHZ = 300.0
_COUNTER_RANGE_S = (0.0, 2.0**32 - 2)
_RANGES = {
    "tsl_dbm": levels.TSL_RANGE_DBM,
    "eirp_dbm": (-50.0, 90.0),
    "snr_db": levels.SNR_RANGE_DB,
    "mse_db": (-levels.SNR_RANGE_DB[1], levels.SNR_RANGE_DB[1]),
    "capacity_mbps": (0.0, 100_000.0),
    "tx_frequency_mhz": (100.0, 300_000.0),
    "es_s": _COUNTER_RANGE_S,
    "ses_s": _COUNTER_RANGE_S,
    "uas_s": _COUNTER_RANGE_S,
}
_RSL_FAULTS = {State.PLACEHOLDER: Fault.PLACEHOLDER, State.NO_SIGNAL: Fault.NO_SIGNAL}


def decode(family: Family, instance: Instance, replies: Mapping[str, Value]) -> Decoded:
    raw = replies.get(instance.oid)
    if raw is None:
        return Fault.MISSING
    quantity, source = instance.quantity.removeprefix(FAR), instance.source
    code = as_code(raw)
    if type(code) is int and 2**31 <= code < 2**32 and quantity.endswith(("_dbm", "_db")):
        code -= 2**32  # a negative number in a Gauge32
    if fault := _declared_fault(source, code) or _void(instance, replies):
        return fault
    if instance.quantity not in family.values:
        return code  # a status object
    if source.pattern:
        match = source.pattern.search(as_text(raw))
        if match is None:
            return Fault.UNREADABLE
        code = as_code(match[match.lastindex or 0] or "")
    if quantity == "modulation":
        return _modulation(family, source, code)
    if isinstance(code, str):
        return Fault.UNREADABLE
    divisor = _divisor(instance, code, replies)
    return _checked(quantity, round(code / divisor, 6)) if divisor else Fault.UNREADABLE


def _declared_fault(source: Source, code: float | str) -> Fault | None:
    if code in source.placeholders or code == "":
        return Fault.PLACEHOLDER
    if code in source.no_signal or (source.signal and code not in source.signal):
        return Fault.NO_SIGNAL
    if code in source.muted:
        return Fault.MUTED
    return Fault.UNUSED if code in source.unused else None


def _void(instance: Instance, replies: Mapping[str, Value]) -> Fault | None:
    """Whether another object says that this one holds nothing."""
    only_if, unless = instance.source.only_if, instance.source.unless
    if only_if and as_code(replies.get(instance.only_if_oid or "", "")) not in only_if.codes:
        return Fault.PLACEHOLDER
    if unless and as_code(replies.get(instance.unless_oid or "", "")) in unless.codes:
        return Fault.PLACEHOLDER
    return None


def _modulation(family: Family, source: Source, code: float | str) -> Decoded:
    if isinstance(code, str):
        name = code
    elif source.prefix or source.suffix:
        name = f"{source.prefix}{code:g}{source.suffix}" if code >= 0 else ""
    else:
        name = family.modulations.get(int(code), "") if code % 1 == 0 else ""
    return modulation_name(name) or Fault.UNREADABLE


def _divisor(instance: Instance, number: float, replies: Mapping[str, Value]) -> float | None:
    if instance.divisor_oid:
        sent = as_code(replies.get(instance.divisor_oid, ""))
        return None if isinstance(sent, str) or sent <= 0 else sent
    if instance.source.divide == "auto":
        return next((unit for unit in (1e6, 1e3) if number / unit >= _LOWEST_FREQUENCY_MHZ), 1)
    return instance.source.divide


def _checked(quantity: str, value: float) -> Decoded:
    if quantity.startswith("rsl_"):
        state = levels.rsl_state(value)
        if state is State.LEVEL and value <= STRONGEST_RSL_DBM:
            return value
        return _RSL_FAULTS.get(state, Fault.IMPLAUSIBLE)
    if levels.within(value, _RANGES[quantity]) is not None:
        return value
    return Fault.PLACEHOLDER if value in levels.RSL_PLACEHOLDERS else Fault.IMPLAUSIBLE
