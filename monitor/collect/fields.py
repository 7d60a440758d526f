"""Turn the keys of Fadewatch's own form into a reading, for MQTT and the API alike."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from types import MappingProxyType
from typing import Any

from monitor.model.ends import End
from monitor.model.errors import InputError
from monitor.model.levels import SNR_RANGE_DB, TSL_RANGE_DBM, rsl_state, within
from monitor.model.modulation import LONGEST_NAME, modulation_name
from monitor.model.readings import Reading, State
from monitor.model.times import CLOCK_LEAD_MS, format_duration, format_time, parse_time

EARLIEST_PLAUSIBLE_MS = 978_307_200_000  # the start of 2001

_RECEIVED_LEVELS = ("rsl_chain0_dbm", "rsl_chain1_dbm", "rsl_min_dbm", "rsl_max_dbm")
_COUNTER_RANGE_S = (0.0, 2.0**32)
_RANGES = MappingProxyType(
    {
        "tsl_dbm": TSL_RANGE_DBM,
        "tsl_min_dbm": TSL_RANGE_DBM,
        "tsl_max_dbm": TSL_RANGE_DBM,
        "snr_db": SNR_RANGE_DB,
        "eirp_dbm": (-50.0, 95.0),
        "capacity_mbps": (0.0, 100_000.0),
        "tx_frequency_mhz": (100.0, 300_000.0),
        "es_s": _COUNTER_RANGE_S,
        "ses_s": _COUNTER_RANGE_S,
        "uas_s": _COUNTER_RANGE_S,
    }
)
VALUE_KEYS = frozenset({"rsl_dbm", "modulation", "no_signal", *_RECEIVED_LEVELS, *_RANGES})

_NOTHING = frozenset({"", "-", "--", "n/a", "na", "nan", "none", "null"})
# A comma before exactly three digits could part thousands, so it is not read as a decimal one.
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:\.\d*|,(?!\d{3}\b)\d+)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)", re.ASCII
)
_LONGEST_NUMBER = 64
_PLACEHOLDER_DETAIL = "rsl_dbm is {:g}, which stands for no reading"


class Reason(StrEnum):
    """Why input was not stored. The values are metric labels."""

    MALFORMED = "malformed"
    OVERSIZED = "oversized"
    BAD_VALUE = "bad_value"
    BAD_TIME = "bad_time"
    WRONG_CLOCK = "wrong_clock"
    NO_VALUES = "no_values"
    BAD_END = "bad_end"
    UNKNOWN_LINK = "unknown_link"
    UNKNOWN_RADIO = "unknown_radio"
    UNKNOWN_TOPIC = "unknown_topic"
    RETAINED_WITHOUT_TIME = "retained_without_time"
    CONFLICT = "conflict"
    OVERLOADED = "overloaded"


class RejectedError(InputError):
    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Placeholder:
    """Stands in the fields for a number that its sender is known to use for "no reading"."""

    sent: float


def reading_from_fields(link: str, end: End, fields: Mapping[str, object], now_ms: int) -> Reading:
    """Raises RejectedError. A number that no radio could measure is left out, not refused."""
    if VALUE_KEYS.isdisjoint(fields):
        raise RejectedError(
            Reason.NO_VALUES,
            f"none of the keys {shown(list(fields))} is known; "
            "send rsl_dbm, tsl_dbm, modulation, snr_db or no_signal",
        )
    time_ms = _time_ms(fields["time"], now_ms) if has_time(fields) else now_ms
    values: dict[str, Any] = {}
    for key, raw in fields.items():
        if key in _RANGES:
            values[key] = within(number(key, raw), _RANGES[key])
        elif key in _RECEIVED_LEVELS:
            level_dbm = number(key, raw)
            values[key] = level_dbm if rsl_state(level_dbm) is State.LEVEL else None

    rsl_dbm = number("rsl_dbm", fields.get("rsl_dbm"))
    modulation = _modulation(fields.get("modulation"))
    state = State.NO_SIGNAL if _no_signal(fields.get("no_signal")) else rsl_state(rsl_dbm)
    if state is State.LEVEL:
        values["rsl_dbm"] = rsl_dbm
    elif state is State.NO_SIGNAL:
        # An unlocked modem goes on showing these.
        modulation = None
        for key in ("snr_db", "capacity_mbps", "rsl_chain0_dbm", "rsl_chain1_dbm"):
            values.pop(key, None)
    elif state is State.PLACEHOLDER:
        values["detail"] = _PLACEHOLDER_DETAIL.format(rsl_dbm)
    elif state is State.IMPLAUSIBLE:
        values["detail"] = f"rsl_dbm is {rsl_dbm:g}, which is no level in dBm; check its scale"
    elif values.get("rsl_min_dbm") is not None or values.get("rsl_max_dbm") is not None:
        state = State.INTERVAL
    elif isinstance(placeholder := fields.get("rsl_dbm"), Placeholder):
        # Not EMPTY: an end that has only ever sent such readings is never called silent.
        state, values["detail"] = State.PLACEHOLDER, _PLACEHOLDER_DETAIL.format(placeholder.sent)
    return Reading(
        link=link, end=end, time_ms=time_ms, state=state, modulation=modulation, **values
    )


def has_time(fields: Mapping[str, object]) -> bool:
    return fields.get("time") is not None


def number(key: str, raw: object) -> float | None:
    """A number, or text that holds one. Text may end in the key's own unit."""
    if raw is None:
        return None
    if type(raw) is float:
        return raw
    if type(raw) is int:
        return float(raw) if raw.bit_length() < 1000 else math.inf
    if isinstance(raw, str):
        text = raw.strip().lower().replace("−", "-").replace("–", "-").replace("\xa0", " ")
        if text in _NOTHING:
            return None
        match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
        if match and match[2] in ("", key.rpartition("_")[2]):
            return float(match[1].replace(",", "."))
    if isinstance(raw, Placeholder):
        return None
    raise RejectedError(
        Reason.BAD_VALUE, f"{key} is {shown(raw)}; send a number such as -41.5, or null"
    )


def shown(raw: object) -> str:
    """Input as it may stand in a message: short, and on one line."""
    if isinstance(raw, list):
        return "[" + ", ".join(_shown_flat(item) for item in raw[:8]) + "]"
    return _shown_flat(raw)


def _shown_flat(raw: object) -> str:
    if isinstance(raw, str):
        return repr(raw[:100]) + ("…" if len(raw) > 100 else "")
    if isinstance(raw, dict | list):
        return "an object" if isinstance(raw, dict) else "a list"
    return "a huge number" if isinstance(raw, int) and raw.bit_length() > 128 else repr(raw)[:100]


def _time_ms(raw: object, now_ms: int) -> int:
    time_ms = _parse_time_ms(raw)
    if time_ms < EARLIEST_PLAUSIBLE_MS:
        fault = "is before 2001"
    elif time_ms > now_ms + CLOCK_LEAD_MS:
        fault = f"is {format_duration(time_ms - now_ms)} ahead of {format_time(now_ms)}"
    else:
        return time_ms
    raise RejectedError(
        Reason.WRONG_CLOCK,
        f"time {shown(raw)} {fault}; set the sender's clock and time zone, or leave time out",
    )


def _parse_time_ms(raw: object) -> int:
    try:
        if isinstance(raw, str):
            text = raw.strip()
            if text.isdecimal():
                return _unix_ms(int(text))
            if text.replace(".", "", 1).isdecimal():
                return _unix_ms(float(text))
            return parse_time(text)
        if type(raw) is int or type(raw) is float:
            return _unix_ms(raw)
    except (ValueError, OverflowError):
        pass
    raise RejectedError(
        Reason.BAD_TIME,
        f"time {shown(raw)} cannot be read; "
        "send ISO 8601 such as 2026-03-01T10:00:00Z, or Unix time in s, ms, µs or ns",
    )


def _unix_ms(count: float) -> int:
    """The size tells the unit: from 2001 to 5138, no two of them overlap."""
    if count < 1e11:
        return round(count * 1000)
    for limit, per_ms in ((1e14, 1), (1e17, 1000), (1e20, 1_000_000)):
        if count < limit:
            return int(count // per_ms)
    raise OverflowError


def _modulation(raw: object) -> str | None:
    if raw is None:
        return None
    if isinstance(raw, str):
        text = raw.strip()[:LONGEST_NAME]
        return None if text.lower() in _NOTHING or _is_a_code(text) else modulation_name(text)
    if type(raw) is int or type(raw) is float:
        return None
    raise RejectedError(
        Reason.BAD_VALUE, f'modulation is {shown(raw)}; send a name such as "256QAM"'
    )


def _is_a_code(text: str) -> bool:
    """A bare 8 means 8PSK on one radio, and 256QAM or 512QAM on others."""
    return text.replace(".", "", 1).isdecimal()


def _no_signal(raw: object) -> bool:
    value = raw.strip().lower() if isinstance(raw, str) else raw
    if value in (None, False, "", "false", "0"):
        return False
    if value in (True, "true", "1"):
        return True
    raise RejectedError(Reason.BAD_VALUE, f"no_signal is {shown(raw)}; send true or false")
