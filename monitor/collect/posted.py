"""The JSON body of `POST /api/v1/samples`."""

import json
from collections.abc import Container
from dataclasses import dataclass, field

from monitor.collect.fields import reading_from_fields, shown
from monitor.files.text import decode_text
from monitor.model.ends import Direction, End
from monitor.model.errors import InputError, Problem
from monitor.model.readings import Reading
from monitor.model.series import Stream

MOST_ITEMS = 50_000


@dataclass(slots=True)
class Posted:
    rows: list[tuple[Stream, Reading]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def read_posted(body: bytes, link_ids: Container[str], now_ms: int) -> Posted:
    """An item with `end` is a reading of that radio; one with `direction` is a paired sample."""
    posted = Posted()
    for number, item in enumerate(_items(body), start=1):
        try:
            posted.rows.append(_row(item, link_ids, now_ms))
        except (InputError, ValueError) as error:
            posted.problems.append(Problem(f"item {number}: {error}"))
    return posted


def _items(body: bytes) -> list[object]:
    try:
        value = json.loads(decode_text(body))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    if isinstance(value, dict):
        value = value.get("items", value.get("samples", [value]))
    if not isinstance(value, list):
        raise InputError('The body must be one sample, a list of them, or {"items": […]}.')
    if len(value) > MOST_ITEMS:
        raise InputError(f"Send at most {MOST_ITEMS} items at once, or send a history file.")
    return value


def _row(item: object, link_ids: Container[str], now_ms: int) -> tuple[Stream, Reading]:
    if not isinstance(item, dict):
        raise ValueError(f"{shown(item)} is not an object")
    link = item.get("link")
    link = str(link) if type(link) is int else link
    if not isinstance(link, str) or link not in link_ids:
        raise ValueError(f"there is no link {shown(link)}; set link to the id of an imported link")
    if (item.get("end") is None) == (item.get("direction") is None):
        raise ValueError("give either end (for one radio's reading) or direction (for a sample)")
    if item.get("end") is None:
        direction = Direction.parse(str(item["direction"]))
        stream, end = Stream.samples_of(direction), direction.receiver
    elif (name := str(item["end"]).strip().lower()) in ("a", "b"):
        stream, end = Stream.readings_at(End(name)), End(name)
    else:
        raise ValueError(f"end is {shown(item['end'])}; send a or b")
    return stream, reading_from_fields(link, end, item, now_ms)
