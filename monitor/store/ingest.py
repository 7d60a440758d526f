"""Add rows. The first row with a given link, stream and time stays; a repeat changes nothing."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.model.alerts import Origin
from monitor.model.readings import State
from monitor.model.series import COLUMNS, TEXT_COLUMNS, Series, Stream, Streams, merge
from monitor.model.times import DAY_MS
from monitor.store import history, judging, links, statements
from monitor.store.chunks import merge_into_chunks
from monitor.store.codec import to_stored_precision
from monitor.store.database import Transaction
from monitor.store.recent import StreamKey
from monitor.store.tables import recent_rows

Batch = Mapping[StreamKey, Series]


@dataclass(slots=True)
class Added:
    new: int = 0
    duplicates: int = 0
    conflicts: int = 0  # duplicates with a level that the stored row does not have
    without_level: int = 0  # new rows that hold no reading


def add_live(tx: Transaction, batch: Batch, added: Added) -> Batch:
    """Add rows as they arrive, and return the new ones. Compaction moves them into chunks later."""
    fresh = _new_rows(tx, batch, added)
    rows = [row for key, series in fresh.items() for row in _as_rows(key, series)]
    # In key order, so that two writers of the same rows cannot wait for each other.
    rows.sort(key=lambda row: (row["time_ms"], row["link_key"], row["stream"]))
    statements.insert_new(tx, recent_rows, rows)
    judging.request(tx, _earliest_ms(fresh), Origin.LIVE)
    return fresh


def add_history(tx: Transaction, batch: Batch, added: Added) -> None:
    """Add rows in bulk, straight into chunks."""
    links.lock(tx, {link for link, _ in batch})
    fresh = _new_rows(tx, batch, added)
    merge_into_chunks(tx, fresh)
    judging.request(tx, _earliest_ms(fresh), Origin.HISTORY)


def count_history(tx: Transaction, batch: Batch, added: Added) -> None:
    """Count what `add_history` would add."""
    _new_rows(tx, batch, added)


def _new_rows(tx: Transaction, batch: Batch, added: Added) -> dict[StreamKey, Series]:
    offered = {key: _rounded(series) for key, series in batch.items() if len(series)}
    fresh = {}
    for period, keys in _by_period(offered).items():
        from_ms = min(int(offered[key].time_ms.min()) for key in keys)
        to_ms = max(int(offered[key].time_ms.max()) for key in keys) + 1
        # Links with rows over many days are read one by one, to bound the memory.
        size = 500 if period[0] == period[1] else 1
        streams_of: defaultdict[int, list[Stream]] = defaultdict(list)
        for link, stream in keys:
            streams_of[link].append(stream)
        for group in statements.in_groups(streams_of, size):
            for link, stored in history.read_streams(tx, group, from_ms, to_ms).items():
                for stream in streams_of[link]:
                    if len(new := _without_repeats(offered[link, stream], stream, stored, added)):
                        fresh[link, stream] = new
    return fresh


def _by_period(batch: Batch) -> dict[tuple[int, int], list[StreamKey]]:
    """Group by first and last day, so that one late row does not widen everyone's look-up."""
    groups = defaultdict(list)
    for key, series in batch.items():
        days = int(series.time_ms.min()) // DAY_MS, int(series.time_ms.max()) // DAY_MS
        groups[days].append(key)
    return groups


def _without_repeats(offered: Series, stream: Stream, stored: Streams, added: Added) -> Series:
    # A sample repeats a reading of the same moment, unless that poll had failed. A reading is
    # kept in any case, because its TSL belongs to the other direction.
    known = stored[stream]
    if stream >= Stream.SAMPLES_A_TO_B and len(twin := stored[stream.twin]):
        known = merge([known, twin[twin.state <= State.INTERVAL]])
    new = merge([offered])
    if len(known):
        new = new[~np.isin(new.time_ms, known.time_ms, assume_unique=True)]
    added.new += len(new)
    added.without_level += int((new.state > State.INTERVAL).sum())
    if len(new) < len(offered):
        added.duplicates += len(offered) - len(new)
        kept = merge([known, new])
        kept = kept[kept.time_ms.searchsorted(offered.time_ms)]
        # A reading's TSL is not comparable with a sample's.
        added.conflicts += _conflicts(offered, kept, with_tsl=not len(stored[stream.twin]))
    return new


def _conflicts(offered: Series, kept: Series, *, with_tsl: bool) -> int:
    rsl_dbm = kept.column("rsl_dbm"), offered.column("rsl_dbm")
    differs = ~np.isclose(*rsl_dbm, rtol=0, equal_nan=True)
    for name, values in offered.columns.items():
        if name.startswith("rsl_") or (with_tsl and name.startswith("tsl_")):
            differs |= ~np.isnan(values) & (values != kept.column(name))
    return int(differs.sum())


def _rounded(series: Series) -> Series:
    columns = {
        name: values if name in TEXT_COLUMNS else to_stored_precision(values)
        for name, values in series.columns.items()
    }
    return Series(series.time_ms, series.state, columns)


def _as_rows(key: StreamKey, series: Series) -> list[dict[str, Any]]:
    blank = {"link_key": key[0], "stream": int(key[1]), **dict.fromkeys(COLUMNS)}
    rows = [
        {**blank, "time_ms": time_ms, "state": state}
        for time_ms, state in zip(series.time_ms.tolist(), series.state.tolist(), strict=True)
    ]
    for name, values in series.columns.items():
        for row, value in zip(rows, values.tolist(), strict=True):
            if isinstance(value, str):
                row[name] = value.replace("\0", "")  # PostgreSQL's text cannot hold it
            elif value == value:
                row[name] = value
    return rows


def _earliest_ms(batch: Batch) -> dict[int, int]:
    earliest: dict[int, int] = {}
    for (link, _), series in batch.items():
        first_ms = int(series.time_ms[0])
        earliest[link] = min(first_ms, earliest.get(link, first_ms))
    return earliest
