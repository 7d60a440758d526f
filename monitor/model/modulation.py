"""One set of modulation names: `QPSK`, `256QAM`, `256QAM-strong`."""

import math
import re
from functools import lru_cache

LONGEST_NAME = 40

_NAME = re.compile(
    r"(?:(?P<before>\d+)[ _-]?(?P<kind>QAM|A?PSK|TCM|FSK)|QAM[ _-]?(?P<after>\d+)|(?P<psk>[BQ]PSK))"
    r"[ _-]*(?P<variant>.*)",
    re.IGNORECASE | re.ASCII,
)
_SYNONYMS = {"4QAM": "QPSK", "4PSK": "QPSK", "2PSK": "BPSK"}


@lru_cache(maxsize=1024)
def modulation_name(text: str) -> str | None:
    """The usual spelling of a modulation. A name that is not recognised is kept as it is."""
    text = "".join(filter(str.isprintable, text)).strip()[:LONGEST_NAME]
    match = _NAME.fullmatch(text)
    if match is None:
        return text or None
    name = match["psk"] or f"{match['before'] or match['after']}{match['kind'] or 'QAM'}"
    name = _SYNONYMS.get(name.upper(), name.upper())
    return f"{name}-{match['variant']}" if match["variant"] else name


@lru_cache(maxsize=1024)
def bits_a_symbol(name: str | None) -> float:
    """Puts modulations in order. NaN for a name that does not say."""
    match = _NAME.fullmatch(name or "")
    if match is None:
        return math.nan
    if match["psk"]:
        return 1.0 if match["psk"].upper() == "BPSK" else 2.0
    return math.log2(max(int(match["before"] or match["after"]), 1))
