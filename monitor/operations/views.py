"""Parts that the answers of several operations share."""

import math
from typing import Generic, TypeVar

from pydantic import BaseModel

from monitor.model.errors import InputError
from monitor.model.times import EARLIEST_MS, LATEST_MS, format_time, parse_time

Item = TypeVar("Item")


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next: str | None = None


def rounded(value: float | None, digits: int = 3) -> float | None:
    """NaN is unknown too."""
    return None if value is None or math.isnan(value) else round(float(value), digits) + 0.0


def time_or_none(time_ms: int | None) -> str | None:
    return None if time_ms is None else format_time(time_ms)


def read_time(name: str, text: str | None) -> int | None:
    if text is None:
        return None
    try:
        return min(max(parse_time(text), EARLIEST_MS), LATEST_MS)
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


def read_period(from_text: str | None, to_text: str | None) -> tuple[int | None, int | None]:
    from_ms, to_ms = read_time("from", from_text), read_time("to", to_text)
    if from_ms is not None and to_ms is not None and from_ms >= to_ms:
        raise InputError(f"from ({from_text}) must be earlier than to ({to_text}).")
    return from_ms, to_ms


def write_cursor(time_ms: int, position: int) -> str:
    return f"{time_ms}_{position}"


def read_cursor(cursor: str) -> tuple[int, int]:
    parts = cursor.split("_")
    if len(parts) == 2 and all(
        p.isdecimal() and len(p) < 16 and int(p) <= LATEST_MS for p in parts
    ):
        return int(parts[0]), int(parts[1])
    raise InputError("The cursor is not valid. Pass the `next` of the page before, unchanged.")
