"""Read the zone that a heading such as `Time (UTC+02:00)` gives its times."""

import re
from collections.abc import Iterable
from datetime import tzinfo

from monitor.collect.history.options import read_zone
from monitor.files.numbers import tidy_number
from monitor.model.errors import InputError

_START = re.compile(r"[(\[]|(?<![a-z])(?:utc|gmt)(?![a-z])")
_MENTION = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z])|(?:^| )[+-] ?\d"
    r"|\b(?:africa|america|antarctica|arctic|asia|atlantic|australia|brazil|canada|chile|etc"
    r"|europe|indian|mexico|pacific|us)/"
)
# What else a heading says of its times: their format or unit.
_FILLER = re.compile(
    r"(?<![^ _])(?:(?:yy|mm|dd|hh|[dmh][-/.:])[-ymdhsft/.:]*|ms|s|h"
    r"|iso[ -]?8601|unix|epoch|(?:milli)?seconds"
    r"|date|time|timestamp|(?:time ?)?zone:?|(?<!_)in|24 ?h)(?![^ _])"
)
_FRACTIONS = {"0": ":00", "5": ":30", "75": ":45"}


def zone_in_headings(headings: Iterable[str]) -> tzinfo | None:
    """Raises InputError if they speak of a zone, and do not name exactly one.

    Half an understanding, such as the GMT of `GMT/BST`, would shift every time.
    """
    zones = set()
    for heading in headings:
        if _MENTION.search(note := _note(heading)):
            zones.add(_zone(note))
        if None in zones or len(zones) > 1:
            raise InputError(
                f"The time zone is not clear from the heading {heading[:80]!r}. Name it with "
                "--timezone, as in Europe/London or +05:30."
            )
    return zones.pop() if zones else None


def _note(heading: str) -> str:
    """All that follows the column's name, less what is known to be no zone."""
    text = tidy_number(heading).lower()
    start = _START.search(text)
    text = re.sub(r"[()\[\],;]", " ", text[start.start() :]) if start else ""
    # A row of units may repeat the zone.
    return " ".join(dict.fromkeys(_FILLER.sub("", text).split())).strip("_ ")


def _zone(note: str) -> tzinfo | None:
    name = re.sub(r" ?([+-]) ?", r"\1", note)
    name = re.sub(r"(?<=\d)\.(0|5|75)$", lambda found: _FRACTIONS[found[1]], name)
    try:
        return read_zone(name)
    except InputError:
        return None
