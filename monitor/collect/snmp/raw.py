"""Values as radios send them."""

import re

from monitor.collect.snmp.wire.session import Value

LONGEST_TEXT = 255

# "-40.5", "-40,5 dBm" and "Tx=7777.777MHz", but not "6,744", which could be either number.
_NUMBER = re.compile(
    r"(?:[a-z ]+[=:] *)?([-+]?[0-9]{1,20}(?:\.[0-9]+|,[0-9]{1,2})?) *(?:dBm?|[kMG]Hz|[kM]bps|s)?",
    re.IGNORECASE,
)


def as_text(value: Value | None) -> str:
    """Printable and short, as it may reach a log or a terminal."""
    if value is None:
        return ""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "".join(filter(str.isprintable, " ".join(text.split())))[:LONGEST_TEXT].strip()


def as_code(value: Value) -> float | str:
    """The number, if that is what the value is or spells; otherwise its text."""
    if isinstance(value, int | float):
        return value
    text = as_text(value)
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    return float(match[1].replace(",", ".")) if match else text
