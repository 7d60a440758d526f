"""Write stored rows as a history file. Samples have a direction, and readings an end."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from monitor.collect.history.layout import SIDES
from monitor.files.writing import csv_cell, csv_line
from monitor.model.readings import State
from monitor.model.series import NUMBER_COLUMNS, TEXT_COLUMNS, Series, Stream
from monitor.model.times import SECOND_MS

Part = tuple[str, Stream, Series]

_FIRST = ("time", "link", "direction", "end", "state", "rsl_dbm", "tsl_dbm", "modulation")
_COLUMNS = (*_FIRST, *(name for name in (*NUMBER_COLUMNS, *TEXT_COLUMNS) if name not in _FIRST))


def as_csv(parts: Iterable[Part]) -> Iterator[bytes]:
    header = csv_line(_COLUMNS).encode()
    for part in parts:
        cells = _cells(*part, csv_cell, "")
        yield header + _joined([cells.get(name, "") for name in _COLUMNS], ",", "\n") + b"\n"
        header = b""
    yield header


def as_json(parts: Iterable[Part]) -> Iterator[bytes]:
    before = b"[\n"
    for part in parts:
        pieces: list[Any] = []
        for name, cells in _cells(*part, json.dumps, '"').items():
            pieces += [f'{", " if pieces else "{"}"{name}": ', pa.compute.fill_null(cells, "null")]
        yield before + _joined([*pieces, "}"], "", ",\n")
        before = b",\n"
    yield b"[]\n" if before == b"[\n" else b"\n]\n"


def _cells(
    link: str, stream: Stream, rows: Series, write: Callable[[str], str], quote: str
) -> dict[str, Any]:
    """Each column as text, or as one text where all rows have the same."""
    unit: Any = "ms" if (rows.time_ms % SECOND_MS).any() else "s"
    times = pa.array(rows.time_ms.astype("datetime64[ms]").astype(f"datetime64[{unit}]"))
    times = pa.compute.replace_substring(times.cast(pa.string()), " ", "T")
    side = next(name for name, own in SIDES.items() if own is stream)
    states = pa.array([write(State(number).name.lower()) for number in range(len(State))])
    cells = {
        "time": pa.compute.binary_join_element_wise(quote, times, f"Z{quote}", ""),
        "link": pa.scalar(write(link)),
        "direction" if stream >= Stream.SAMPLES_A_TO_B else "end": pa.scalar(write(side)),
        "state": states.take(pa.array(rows.state)),
    }
    for name, values in rows.columns.items():
        if name in TEXT_COLUMNS:
            written = {text: write(text) for text in set(values.tolist()) if text}
            cells[name] = pa.array(list(map(written.get, values.tolist())), pa.string())
        else:
            cells[name] = pa.array(values, mask=np.isnan(values)).cast(pa.string())
    return cells


def _joined(columns: list[Any], between_cells: str, between_rows: str) -> bytes:
    rows = pa.compute.binary_join_element_wise(*columns, between_cells, null_handling="replace")
    return between_rows.join(rows.to_pylist()).encode()
