"""Times are whole Unix milliseconds inside Fadewatch, and ISO 8601 in UTC outside."""

import time
from datetime import UTC, datetime, timedelta

SECOND_MS = 1000
MINUTE_MS = 60 * SECOND_MS
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS

# Bounds for "all history": the Unix epoch and the start of the year 9000.
EARLIEST_MS = 0
LATEST_MS = 221_845_392_000_000

CLOCK_LEAD_MS = 10 * MINUTE_MS  # how far ahead a sender may date a reading
# A stored time further ahead than this shows a wrong clock. Those of our machines differ a little.
FUTURE_AFTER_MS = CLOCK_LEAD_MS + MINUTE_MS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def parse_time(text: str) -> int:
    """Read an ISO 8601 date or time. One without a zone is UTC."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise ValueError(
            f"{text[:40]!r} is not an ISO 8601 time; write it like 2026-03-01T10:00:00Z"
        ) from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC)
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def format_time(time_ms: int) -> str:
    moment = _EPOCH + timedelta(milliseconds=int(time_ms))
    precision = "milliseconds" if time_ms % SECOND_MS else "seconds"
    return moment.isoformat(timespec=precision).replace("+00:00", "Z")


def format_duration(duration_ms: float) -> str:
    """A rough length of time for a sentence, such as "45 min"."""
    for unit_ms, unit in ((DAY_MS, "days"), (HOUR_MS, "h"), (MINUTE_MS, "min")):
        if duration_ms >= 2 * unit_ms:
            return f"{duration_ms / unit_ms:.0f} {unit}"
    return f"{duration_ms / SECOND_MS:.0f} s"
