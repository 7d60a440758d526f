"""Units, as they end a column's name, stand in a heading, or follow a number."""

import math
import re
from functools import lru_cache

from monitor.files.numbers import tidy_number

ABOVE_SEA, ABOVE_GROUND = "ASL", "AGL"

# Each unit's kind, and its size in the first unit of that kind.
_SCALES = {
    "m": ("length", 1.0),
    "km": ("length", 1000.0),
    "cm": ("length", 0.01),
    "mi": ("length", 1609.344),
    "ft": ("length", 0.3048),
    "in": ("length", 0.0254),
    "Hz": ("frequency", 1.0),
    "kHz": ("frequency", 1e3),
    "MHz": ("frequency", 1e6),
    "GHz": ("frequency", 1e9),
    "kbit/s": ("capacity", 1.0),
    "Mbit/s": ("capacity", 1e3),
    "Gbit/s": ("capacity", 1e6),
    "mm/h": ("rain", 1.0),
    "in/h": ("rain", 25.4),
    "s": ("time", 1.0),
    "ns": ("time", 1e-9),
    "%": ("share", 1.0),
    "°": ("angle", 1.0),
}
# What to add to get from the first unit to the second. Reports mix up dB and dBm.
_OFFSETS_DB = {
    ("dB", "dBm"): 0.0,
    ("dBm", "dB"): 0.0,
    ("dB", "dBi"): 0.0,
    ("dBd", "dBi"): 2.15,
    ("dBW", "dBm"): 30.0,
}
_MILLIWATTS = {"mW": 1.0, "W": 1000.0}
_SPELLINGS = {
    "m": "meter meters metre metres",
    "km": "kms kilometer kilometers kilometre kilometres",
    "mi": "mile miles",
    "ft": "feet foot ' ′",
    "in": 'inch inches " ″',
    "kbit/s": "kbps kbits/s",
    "Mbit/s": "mbps mb/s mbits/s",
    "Gbit/s": "gbps gbits/s",
    "mm/h": "mm/hr mm_h mmh",
    "in/h": "in/hr",
    "s": "sec secs seconds",
    "%": "pct percent %ofyear %oftime",
    "°": "deg degree degrees º dec.deg decdeg decimaldegrees",
    "W": "watt watts",
}
_UNITS = {
    spelling: unit
    for unit in (*_SCALES, *_MILLIWATTS, *(unit for pair in _OFFSETS_DB for unit in pair))
    for spelling in (unit.lower(), *_SPELLINGS.get(unit, "").split())
}
_ORIGIN_SPELLINGS = {
    "N": "n north n/s",  # a sign or a letter then gives the other hemisphere
    "S": "s south southpositive positivesouth",
    "E": "e east e/w",
    "W": "w west westpositive positivewest",
    ABOVE_SEA: "asl amsl msl a.s.l a.m.s.l abovesealevel",
    ABOVE_GROUND: "agl a.g.l aboveground abovegroundlevel",
}
# Units that also say what they count from: the plain unit, and that origin.
_ORIGINS = {
    f"{unit} {datum}": (unit, datum) for unit in ("m", "ft") for datum in (ABOVE_SEA, ABOVE_GROUND)
} | {f"°{hemisphere}": ("°", hemisphere) for hemisphere in "NSEW"}
_UNITS |= {
    spelling + joint + ending: unit
    for unit, (plain, origin) in _ORIGINS.items()
    for spelling in (plain, *_SPELLINGS[plain].split())
    for joint in ("", "_")
    for ending in _ORIGIN_SPELLINGS[origin].split()
}
_SCALES |= {unit: _SCALES[plain] for unit, (plain, _) in _ORIGINS.items()}
_NO_PART_OF_A_UNIT = str.maketrans("", "", " ()[]")
_NAME_END = re.compile(r"_(mm_h|dbm|dbi|db|ghz|mhz|km|m|mbps|pct|s|ns|deg)$")
_NUMBER_AND_UNIT = re.compile(r"(.*[\d.]) ?(\D{1,12})")


def unit_named(text: str, own: str | None = None) -> str | None:
    """Where the column's `own` unit is degrees, W is west and not watts."""
    word = text.lower().replace(", ", "").translate(_NO_PART_OF_A_UNIT).strip(".")
    return (own == "°" and _UNITS.get(f"°{word}")) or _UNITS.get(word)


@lru_cache(maxsize=1024)
def split_name(column: str) -> tuple[str, str | None]:
    """`length_km` is `length` in `km`."""
    found = _NAME_END.search(column)
    if found:
        return column[: found.start()], _UNITS[found[1]]
    return column, "°" if column.endswith(("_lat", "_lon")) else None


def split_cell(text: str) -> tuple[str, str | None]:
    """`-41.5 dBm` is `-41.5` in `dBm`."""
    tidy = tidy_number(text)
    found = _NUMBER_AND_UNIT.fullmatch(tidy) if len(tidy) < 80 else None
    unit = unit_named(found[2]) if found else None
    return (found[1], unit) if found and unit else (tidy, None)


def plain_unit(unit: str | None) -> str | None:
    """`m` for `m ASL`."""
    return _ORIGINS[unit][0] if unit in _ORIGINS else unit


def origin_of(unit: str | None) -> str | None:
    """`ASL` for `m ASL`, and `W` for `°W`."""
    return _ORIGINS[unit][1] if unit in _ORIGINS else None


def is_length(unit: str | None) -> bool:
    return converts(unit, "m")


def converts(unit: str | None, to: str | None) -> bool:
    if unit in _SCALES and to in _SCALES:
        return _SCALES[unit][0] == _SCALES[to][0]
    return unit == to or (unit, to) in _OFFSETS_DB or (unit in _MILLIWATTS and to == "dBm")


def convert(amount: float, unit: str | None, to: str | None) -> float:
    if unit is None or unit == to:
        return amount
    if to is None or not converts(unit, to):
        raise ValueError(f"is in {unit}; write it " + (f"in {to}" if to else "without a unit"))
    if unit in _MILLIWATTS:
        if amount <= 0:
            raise ValueError(f"a power in {unit} must be above 0")
        amount = 10 * math.log10(amount * _MILLIWATTS[unit])
    elif unit in _SCALES:
        amount *= _SCALES[unit][1] / _SCALES[to][1]
    else:
        amount += _OFFSETS_DB[unit, to]
    return float(f"{amount:.12g}")  # so that 24913 MHz is exactly what 24.913 GHz is
