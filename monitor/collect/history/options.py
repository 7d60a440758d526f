"""What a user can say about a history file that the file does not say itself."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from monitor.files.options import FileOptions
from monitor.model.ends import Direction, End
from monitor.model.errors import InputError
from monitor.model.series import Stream

DATE_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d{1,2})(?::?([0-5]\d))?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class HistoryOptions:
    file: FileOptions = field(default_factory=FileOptions)
    objects: Mapping[str, str] = field(default_factory=dict)  # their name, and our link or end
    zone: tzinfo | None = None
    date_order: str | None = None  # dmy, mdy or ymd
    interval_start_min: int | None = None
    # For a file that lacks the column.
    time: str | None = None
    link: str | None = None
    stream: Stream | None = None
    skip_unknown_links: bool = False


def history_options(
    file: FileOptions,
    objects: Mapping[str, str],
    *,
    timezone: str | None,
    date_order: str | None,
    interval_start_min: int | None,
    time: str | None,
    link: str | None,
    direction: str | None,
    end: str | None,
    skip_unknown_links: bool,
) -> HistoryOptions:
    """From the words that a user typed. An empty one, as a form sends it, is not given."""
    return HistoryOptions(
        file=file,
        objects=objects,
        zone=read_zone(timezone) if timezone else None,
        date_order=_read_date_order(date_order) if date_order else None,
        interval_start_min=interval_start_min,
        time=time or None,
        link=link or None,
        stream=_read_stream(direction, end),
        skip_unknown_links=skip_unknown_links,
    )


def zone_named(name: str) -> tzinfo | None:
    """UTC, or a fixed offset from it."""
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if (found := _OFFSET.fullmatch(name)) and int(found[2]) <= 14:
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    return None


def read_zone(name: str) -> tzinfo:
    if fixed := zone_named(name := name.strip()):
        return fixed
    known = {each.lower(): each for each in available_timezones()}
    if key := known.get(name.lower().replace(" ", "_")):
        return ZoneInfo(key)
    by_city = {each.rpartition("/")[2]: key for each, key in known.items()} | known
    near = difflib.get_close_matches(name.lower()[:60], by_city, n=1, cutoff=0.8)
    hint = f"Did you mean {by_city[near[0]]}?" if near else "Write it like Europe/Berlin or +01:00."
    raise InputError(f"--timezone {name[:60]!r} is not known. {hint}")


def _read_date_order(name: str) -> str:
    word = name.strip().lower().replace("_", "-")
    if (order := DATE_ORDERS.get(word, word)) not in DATE_ORDERS.values():
        raise InputError(f"--date-order must be one of {', '.join(DATE_ORDERS)}.")
    return order


def _read_stream(direction: str | None, end: str | None) -> Stream | None:
    if direction and end:
        raise InputError("Give --direction or --end, not both.")
    try:
        if direction:
            return Stream.samples_of(Direction.parse(direction))
        return Stream.readings_at(End(end.strip().lower())) if end else None
    except ValueError as error:
        raise InputError(f"--direction: {error}." if direction else "--end is a or b.") from None
