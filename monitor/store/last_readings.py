"""The newest reading of each radio, which shows before the comparison has seen it."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import sqlalchemy as sa

from monitor.model.observation import LastNumbers, LastReading
from monitor.model.series import Floats, Stream
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.tables import last_readings

LastReadings = dict[tuple[int, int], LastReading]  # by link key and stream

WRITTEN = ("link_key", "stream", "time_ms", "state", "rsl_dbm", "tsl_dbm", "snr_db", "modulation")
_UPSERT = f"""
    INSERT INTO last_readings ({", ".join(WRITTEN)}, arrived_ms) VALUES ({", ".join("?" * 9)})
    ON CONFLICT (link_key, stream) DO UPDATE SET
        earlier_ms = last_readings.time_ms, earlier_tsl_dbm = last_readings.tsl_dbm,
        {", ".join(f"{name} = excluded.{name}" for name in (*WRITTEN[2:], "arrived_ms"))}
    WHERE excluded.time_ms > last_readings.time_ms
"""
_READ = f"SELECT link_key, stream, {', '.join(LastReading._fields)} FROM last_readings"


def save(tx: Transaction, rows: Sequence[tuple[Any, ...]], arrived_ms: int) -> None:
    """Rows of WRITTEN. One that is older than the stored one changes nothing."""
    ordered = sorted(
        rows, key=lambda row: row[:3]
    )  # so that two writers cannot wait for each other
    statements.run_many(tx, _UPSERT, [(*row, arrived_ms) for row in ordered])


def read(tx: Transaction, link_keys: Iterable[int]) -> LastReadings:
    groups = statements.in_groups(link_keys)
    queries = [f"{_READ} WHERE link_key IN ({', '.join(map(str, group))})" for group in groups]
    make = LastReading._make
    return {row[:2]: make(row[2:]) for query in queries for row in statements.fetch(tx, query)}


def read_numbers(tx: Transaction) -> Floats:
    """A row for every radio: its link key, its stream, and its LastNumbers."""
    names = ("link_key", "stream", *LastNumbers._fields)
    rows = statements.fetch(tx, f"SELECT {', '.join(names)} FROM last_readings")
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, len(names))


def stop_waiting(tx: Transaction, given_up: Iterable[tuple[int, Stream, int]]) -> None:
    """Take (link key, stream, arrived_ms) off the overdue list, unless a newer one has come."""
    row = last_readings.c
    for key, stream, arrived_ms in given_up:
        own = sa.and_(row.link_key == key, row.stream == int(stream), row.arrived_ms == arrived_ms)
        tx.execute(last_readings.update().where(own).values(arrived_ms=None))
