"""Add readings that are known to be new: the hot path, kept free of arrays."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from monitor.model.readings import Reading
from monitor.model.series import COLUMNS, Stream
from monitor.store import statements
from monitor.store.codec import stored_number
from monitor.store.database import Transaction

_NAMES = ("time_ms", "link_key", "stream", "state", *COLUMNS)
_INSERT = (
    f"INSERT INTO recent_rows ({', '.join(_NAMES)}) VALUES ({', '.join('?' * len(_NAMES))}) "
    "ON CONFLICT DO NOTHING"
)
_NUMBERS = attrgetter(*COLUMNS[2:-1])


def row_of(link_key: int, stream: Stream, reading: Reading) -> tuple[Any, ...]:
    numbers = [None if value is None else stored_number(value) for value in _NUMBERS(reading)]
    key = reading.time_ms, link_key, int(stream)
    texts = (text and text.replace("\0", "") for text in (reading.modulation, reading.detail))
    return (*key, int(reading.state), *texts, *numbers, float(reading.flags) or None)


def last_reading_of(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """The same row in the order of `last_readings.WRITTEN`."""
    time_ms, link_key, stream, state, modulation, _, rsl_dbm, tsl_dbm, snr_db = row[:9]
    return link_key, stream, time_ms, state, rsl_dbm, tsl_dbm, snr_db, modulation


def add(tx: Transaction, rows: Iterable[tuple[Any, ...]]) -> None:
    statements.run_many(tx, _INSERT, sorted(rows, key=lambda row: row[:3]))
