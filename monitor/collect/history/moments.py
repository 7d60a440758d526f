"""Read one time, however it is written."""

import re
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from monitor.collect.history.options import DATE_ORDERS, zone_named
from monitor.files.numbers import tidy_number
from monitor.model.errors import InputError
from monitor.model.times import DAY_MS, SECOND_MS

LooseDate = tuple[str, str, str]  # three numbers whose order is not given

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_SPREADSHEET_EPOCH_DAY = 25569
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_MOMENT = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/ ]|\. ?)"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/ ]|[.,] ?)(\d{4}|\d{1,2})\.?"
    r"(?:(?:,? |[t_]| at )(\d{1,2})[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\.?)?)?"
    r"(?: ?\(?((?:utc|gmt)?[+-][\d:]+|[a-z]{1,5})\)?)?( dst)?",
    re.ASCII,
)
_NUMBER = re.compile(r"(\d{5,19})(?:[.,](\d*))?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?", re.ASCII)


class Moment(NamedTuple):
    time_ms: int
    is_local: bool  # then `time_ms` is the reading of a clock, counted as if it were UTC
    zone_word: str | None = None  # such as CEST, which only the zone can explain


class OrderNeededError(Exception):
    """A date does not show whether its day or its month comes first."""


def read_moment(text: str, order: str | None) -> Moment:
    tidy = _tidy(text)
    try:
        if number := _NUMBER.fullmatch(tidy):
            return _from_number(number[1], number[2] or "")
        if found := _MOMENT.fullmatch(tidy):
            return _from_parts(found, order)
        moment = datetime.fromisoformat(tidy.upper())
        return Moment(_count_ms(moment), moment.tzinfo is None)
    except (ValueError, KeyError, OverflowError):
        read_as = [name for name, own in DATE_ORDERS.items() if own == order and loose_date(text)]
        kind = " ".join([*read_as, "time"])
        raise ValueError(
            f"{text[:40]!r} is no {kind}; write it like 2026-03-01T10:00:00Z"
        ) from None


def loose_date(text: str) -> LooseDate | None:
    found = _MOMENT.fullmatch(_tidy(text))
    if found and len(found[1]) <= 2 and (found[1] + found[2]).isdigit():
        return found[1], found[2], found[3]
    return None


def settle_order(dates: Collection[LooseDate], this_year: int) -> str:
    """The one order that fits every date of the file."""
    readings = {parts: _readings(parts, this_year) for parts in sorted(dates)}
    readings = {parts: days for parts, days in readings.items() if days}
    orders = [o for o in DATE_ORDERS.values() if all(o in days for days in readings.values())]
    flags = " or ".join(
        f"--date-order {name}"
        for name, order in DATE_ORDERS.items()
        if order in (orders or "dmy mdy")
    )
    if not orders:
        one = min(readings, key=lambda parts: len(readings[parts]))
        other = min(readings, key=lambda parts: len(readings[parts].keys() & readings[one].keys()))
        raise InputError(
            f"The dates {'/'.join(one)} and {'/'.join(other)} have day and month in different "
            f"orders. Correct the file, or pass {flags} to reject the rows that do not fit."
        )
    for parts, days in readings.items():
        if len(choices := sorted({days[order] for order in orders})) > 1:
            raise InputError(
                f"The date {'/'.join(parts)} could be {' or '.join(map(str, choices))}, and no "
                f"good row of the file settles it. Pass {flags}."
            )
    return orders[0]


class OrderProof:
    """Whether the rows that are used settle the order, without a footer's or a bad row's date."""

    def __init__(self, this_year: int) -> None:
        self._this_year = this_year
        self._dates: set[LooseDate] = set()
        self._orders = set(DATE_ORDERS.values())

    @property
    def is_settled(self) -> bool:
        return len(self._orders) <= 1

    def note(self, texts: Iterable[str]) -> None:
        for parts in map(loose_date, texts):
            if parts and parts not in self._dates:
                self._dates.add(parts)
                self._orders &= _readings(parts, self._this_year).keys() or self._orders
                if self.is_settled:
                    return

    def refuse_if_open(self) -> None:
        if not self.is_settled:
            settle_order(self._dates, self._this_year)


def _readings(parts: LooseDate, this_year: int) -> dict[str, date]:
    return {
        order: day
        for order in DATE_ORDERS.values()
        if (day := _date_or_none(parts, order))
        # Only a year of two digits can be mistaken for a day.
        and (len(parts[2]) == 4 or 1990 <= day.year <= this_year)
    }


def _tidy(text: str) -> str:
    return " ".join(tidy_number(text[:80]).lower().split())


def _count_ms(moment: datetime) -> int:
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // _MILLISECOND


def _from_number(whole: str, decimals: str) -> Moment:
    if len(whole) == 5:
        # Days since 1900. Their decimals are mostly cut, so they are good to a second.
        days = float(f"{whole}.{decimals}") - _SPREADSHEET_EPOCH_DAY
        return Moment(round(days * DAY_MS / SECOND_MS) * SECOND_MS, True)
    if compact := _COMPACT.fullmatch(whole):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        return Moment(_count_ms(datetime(year, month, day, hour, minute, second, 0, UTC)), True)
    # Unix time: its length tells seconds from milli-, micro- and nanoseconds.
    finer = max(0, (len(whole) - 9) // 3) * 3
    return Moment(int(whole + decimals.ljust(3, "0")[:3]) // 10**finer, False)


def _from_parts(found: re.Match[str], order: str | None) -> Moment:
    first, second, third, hours, minutes, seconds, decimals, half, zone_word, dst = found.groups()
    if first.isalpha():
        parts, order = (str(_MONTH_NUMBERS[first]), second, third), "mdy"
    elif second.isalpha():
        is_year_first = len(first) == 4 or (order == "ymd" and len(third) < 4)
        parts, order = (
            (first, str(_MONTH_NUMBERS[second]), third),
            "ymd" if is_year_first else "dmy",
        )
    elif len(first) == 4 or order:
        parts, order = (first, second, third), "ymd" if len(first) == 4 else order
    else:
        raise OrderNeededError
    day = _date_or_none(parts, order or "")
    clock = hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if day is None or minute > 59 or second > 59 or clock > (24, 0, 0) or (half and hour > 12):
        raise ValueError
    if half:
        hour = hour % 12 + 12 * (half == "p")
    time_ms = (day - _EPOCH.date()).days * DAY_MS + ((hour * 60 + minute) * 60 + second) * SECOND_MS
    time_ms += int((decimals or "").ljust(3, "0")[:3])
    if zone_word and (zone := zone_named(zone_word)):
        if dst:
            raise ValueError  # whether the offset includes the summer's hour is not known
        return Moment(time_ms - (zone.utcoffset(None) or timedelta()) // _MILLISECOND, False)
    if zone_word and not zone_word.isalpha():
        raise ValueError
    return Moment(time_ms, True, zone_word and zone_word.upper())


def _date_or_none(parts: LooseDate, order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if year >= "70" else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
