"""Read the zone that a heading such as `Time (UTC+02:00)` gives its times."""

import re
from collections.abc import Mapping
from datetime import tzinfo

from monitor.collect.history.options import read_zone
from monitor.files.headings import Heading
from monitor.files.numbers import tidy_number
from monitor.model.errors import InputError

_START = re.compile(r"[(\[]|(?<![a-z])(?:utc|gmt)(?![a-z])")
_MENTION = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z])|(?:^| )[+-] ?\d"
    r"|\b(?:africa|america|antarctica|arctic|asia|atlantic|australia|brazil|canada|chile|etc"
    r"|europe|indian|mexico|pacific|us)/"
)
# What else a heading says of its times: their format, unit or name. Any other word may change
# the zone, as in `GMT Standard Time`, which has a summer time.
_FILLER = re.compile(
    r"(?<![^ _])(?:(?:yy|mm|dd|hh|[dmh][-/.:])[-ymdhsft/.:]*|ms|s|h"
    r"|iso[ -]?8601|unix|epoch|(?:milli)?seconds"
    r"|am/pm|(?:date)?time|date|(?:time)?stamp|datum|(?:uhr)?zeit|zeitstempel|heure|hora|ora|fecha"
    r"|(?:end|start)(?: of(?: the)?)?|interval|period"
    r"|(?:time ?)?zone:?|(?<!_)in|24 ?h)(?![^ _])"
)
_UTC_TWICE = re.compile(r"\b(?:utc|gmt)(?: ?[/=] ?| or | +)(?=(?:utc|gmt)\b)")
_FRACTIONS = {"0": ":00", "5": ":30", "75": ":45"}


def zone_in_headings(headings: Mapping[str, Heading]) -> tzinfo | None:
    """Raises InputError if they speak of a zone, and do not name exactly one.

    Half an understanding, such as the GMT of `GMT/BST`, would shift every time.
    """
    zones = set()
    for heading in _speaking_for_the_time(headings):
        if _MENTION.search(note := _note(heading)):
            zones.add(_zone(note))
        if None in zones or len(zones) > 1:
            raise InputError(
                f"The time zone is not clear from the heading {heading[:80]!r}. Name it with "
                "--timezone, as in Europe/London or +05:30."
            )
    return zones.pop() if zones else None


def _speaking_for_the_time(headings: Mapping[str, Heading]) -> list[str]:
    """The start's zone holds for an end that has no note of its own, such as `local`."""
    texts = {name: heading.whole_text for name, heading in headings.items()}
    own = [texts[name] for name in ("date", "time") if name in texts]
    has_note = "time" in texts and any(_note(text) or "local" in text.lower() for text in own)
    return [*own, texts["start_time"]] if "start_time" in texts and not has_note else own


def _note(heading: str) -> str:
    """All that follows the column's name, less what is known to be no zone."""
    text = tidy_number(heading).lower()
    start = _START.search(text)
    text = re.sub(r"[()\[\],;]", " ", text[start.start() :]) if start else ""
    text = _UTC_TWICE.sub("", re.sub(r"(?<=utc|gmt)-(?=[a-z])", " ", text))
    # A row of units may repeat the zone.
    return " ".join(dict.fromkeys(_FILLER.sub("", text).split())).strip("_ ")


def _zone(note: str) -> tzinfo | None:
    name = re.sub(r" ?([+-]) ?", r"\1", note)
    name = re.sub(r"(?<=\d)\.(0|5|75)$", lambda found: _FRACTIONS[found[1]], name)
    try:
        return read_zone(name)
    except InputError:
        return None
