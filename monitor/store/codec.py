"""The stored form of a day's rows and of a histogram. docs/storage.md describes both.

What has been written with a format number must stay readable: give any change a new number.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.model.errors import InputError
from monitor.model.series import TEXT_COLUMNS, Floats, Series, Times

_FORMAT = b"\x01"
_STEPS_PER_UNIT = 1000
_LARGEST_VALUE = 1e12  # its thousandths are still exact in a 64-bit float


def to_stored_precision(values: Floats) -> Floats:
    """Thousandths. Rounding on the way in is what makes compaction lossless."""
    storable = np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)
    rounded: Floats = np.rint(storable * _STEPS_PER_UNIT) / _STEPS_PER_UNIT
    return rounded


def stored_number(value: float) -> float | None:
    """The same for one number."""
    return round(value * _STEPS_PER_UNIT) / _STEPS_PER_UNIT if abs(value) < _LARGEST_VALUE else None


def encode_series(series: Series) -> bytes:
    arrays: list[NDArray[Any]] = [series.time_ms, series.state]
    columns: dict[str, list[str | None] | None] = {}
    for name, values in series.columns.items():
        if name in TEXT_COLUMNS:
            texts = values.tolist()
            codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
            if list(codes) != [None]:
                columns[name] = list(codes)
                is_constant = len(codes) == 1
                arrays.append(
                    np.zeros(len(texts)) if is_constant else np.array([codes[t] for t in texts])
                )
        elif (known := ~np.isnan(values)).any():
            columns[name] = None
            arrays += [known, np.rint(values[known] * _STEPS_PER_UNIT)]
    return _pack(columns, arrays)


def decode_series(data: bytes) -> Series:
    names, arrays = _unpack(data)
    time_ms, state = next(arrays), next(arrays).astype(np.uint8)
    columns: dict[str, NDArray[Any]] = {}
    for name, texts in names.items():
        if texts is None:
            known = next(arrays).astype(bool)
            columns[name] = np.full(len(known), np.nan)
            columns[name][known] = next(arrays) / _STEPS_PER_UNIT
        else:
            columns[name] = np.array(texts, dtype=object)[next(arrays)]
    return Series(time_ms, state, columns)


def encode_histogram(slots: Times, slot_ms: Times) -> bytes:
    """Only the slots that hold time, in rising order."""
    steps = slots.copy()
    steps[1:] -= slots[:-1]
    body = steps.astype("<u2").tobytes() + slot_ms.astype("<u4").tobytes()
    return _FORMAT + zlib.compress(body)


def decode_histograms(encoded: Sequence[bytes]) -> tuple[Times, Times, Times]:
    """How many slots each has; then the slots of all, and their milliseconds."""
    bodies = [_inflate(data) for data in encoded]
    counts = np.array([len(body) // 6 for body in bodies], np.int64)
    steps = np.frombuffer(b"".join([body[: len(body) // 3] for body in bodies]), "<u2")
    slot_ms = np.frombuffer(b"".join([body[len(body) // 3 :] for body in bodies]), "<u4")
    running = np.append(0, steps.cumsum(dtype=np.int64))
    slots = running[1:] - running[counts.cumsum() - counts].repeat(counts)
    return counts, slots, slot_ms.astype(np.int64)


def _pack(columns: dict[str, Any], arrays: list[NDArray[Any]]) -> bytes:
    """Each array becomes its differences, divided by their common step, in the fewest bytes."""
    layouts, bodies = [], []
    for array in arrays:
        whole = array.astype(np.int64)
        changes = whole[1:] - whole[:-1]
        step = int(np.gcd.reduce(changes))
        width = 0
        if step:
            changes //= step
            largest = int(np.abs(changes).max())
            width = next(size for size in (1, 2, 4, 8) if largest < 2 ** (8 * size - 1))
            bodies.append(changes.astype(f"<i{width}").tobytes())
        layouts.append([len(whole), int(whole[0]), step, width])
    header = json.dumps([columns, layouts], separators=(",", ":")).encode()
    return _FORMAT + zlib.compress(b"".join([header, b"\n", *bodies]))


def _unpack(data: bytes) -> tuple[dict[str, Any], Iterator[Times]]:
    header, _, body = _inflate(data).partition(b"\n")
    columns, layouts = json.loads(header)
    arrays, offset = [], 0
    for count, first, step, width in layouts:
        array = np.full(count, first, np.int64)
        if width:
            changes = np.frombuffer(body, f"<i{width}", count - 1, offset)
            array[1:] += changes.cumsum(dtype=np.int64) * step
            offset += changes.nbytes
        arrays.append(array)
    return columns, iter(arrays)


def _inflate(data: bytes) -> bytes:
    if data[:1] != _FORMAT:
        raise InputError("The database holds history from a newer Fadewatch. Upgrade this one.")
    return zlib.decompress(data[1:])
