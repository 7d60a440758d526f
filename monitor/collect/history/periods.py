"""Read the length of a record's interval, such as `15-Minute`, `PT15M`, `900` or `Daily`."""

import re

from monitor.files.cells import is_blank
from monitor.files.headings import Heading
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS

_WORDS = {
    1: "ms msec millisecond",
    SECOND_MS: "s sec second sekunde sekunden",
    MINUTE_MS: "m mn min minute minuten minuti minuto",
    HOUR_MS: "h hr hour hourly stunde stunden",
    DAY_MS: "d day daily tag tage",
    7 * DAY_MS: "w week weekly",
    30 * DAY_MS: "month monthly",
    365 * DAY_MS: "y year yearly",
}
_UNITS_MS = {word: unit_ms for unit_ms, words in _WORDS.items() for word in words.split()}
# Without a unit, only the periods that radios keep can be told. Those of 0 are short in any unit
# that is used for them, but could be seconds or minutes.
_BARE_MS = {
    **dict.fromkeys((5, 10, 30, 60), 0),
    **{minutes: minutes * MINUTE_MS for minutes in (15, 1440)},
    **{seconds: seconds * SECOND_MS for seconds in (300, 600, 900, 1800, 3600, 86400, 604800)},
    **{minutes * MINUTE_MS: minutes * MINUTE_MS for minutes in (5, 10, 15, 30, 60, 1440)},
}
_AMOUNT = re.compile(r"(?:p[tm]?|[a-z_ ]*[a-z][-_ ])?(\d{1,9}(?:[.,]\d{1,9})?)[-_ ]?([a-z]*)\.?")
_CLOCK = re.compile(r"(?:(\d{1,3}) days?,? )?(\d{1,3}):([0-5]\d):([0-5]\d)(?:\.0+)?")
_SHORT_CLOCK = re.compile(r"(\d\d?):([0-5]\d)")
_PLURAL = re.compile(r"(second|minute|hour|day|sec|min|hr)\(s\)")
_ONF_PREFIX = re.compile(r"^.*granularity_period_type_")


def period_ms(text: str, heading: Heading) -> int:
    """0 if no length is given. Raises ValueError rather than let a day pass for a quarter-hour."""
    if is_blank(text):
        return 0
    tidy = _ONF_PREFIX.sub("", _lower(text[:200]))[:80]
    tidy = re.sub(r"^(p\d+)m$", r"\1month", tidy)  # as ISO 8601 has it
    if found := _CLOCK.fullmatch(tidy):
        days, hours, minutes, seconds = map(int, found.groups("0"))
        return days * DAY_MS + hours * HOUR_MS + minutes * MINUTE_MS + seconds * SECOND_MS
    if found := _SHORT_CLOCK.fullmatch(tidy):
        count = int(found[1]) * 60 + int(found[2])
        if re.search(r"(?<![:m])m+:ss", heading.whole_text.lower()):
            return count * SECOND_MS
        if count <= 60 or count == 24 * 60:  # 15:00 may be minutes and seconds
            return count * MINUTE_MS
    elif found := _AMOUNT.fullmatch(tidy):
        amount = float(found[1].replace(",", "."))
        if unit_ms := _unit_ms(found[2]) if found[2] else _stated_ms(heading):
            return min(round(amount * unit_ms), _UNITS_MS["year"])
        if not found[2] and amount.is_integer() and int(amount) in _BARE_MS:
            return _BARE_MS[int(amount)]
    elif len(tidy) > 2 and tidy in _UNITS_MS:
        return _UNITS_MS[tidy]
    raise ValueError(no_period(text))


def no_period(text: str) -> str:
    return (
        f"{text[:40]!r} is no period; write it like 15 min or, if no row covers more than an "
        "hour, drop the column with --column 'HEADING='"
    )


def _lower(text: str) -> str:
    return _PLURAL.sub(r"\1", text.lower())


def _stated_ms(heading: Heading) -> int | None:
    """The unit that ends the heading, or stands below it."""
    endings = (re.findall(r"[a-z]+", _lower(text))[-1:] for text in (heading.text, heading.below))
    units_ms = {_unit_ms("".join(ending)) for ending in endings} - {None}
    if len(units_ms) > 1:
        raise ValueError(f"the heading and the unit below it, {heading.below}, disagree")
    return units_ms.pop() if units_ms else None


def _unit_ms(word: str) -> int | None:
    return _UNITS_MS.get(word) or _UNITS_MS.get(word.removesuffix("s"))
