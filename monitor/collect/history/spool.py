"""Hold checked rows on disk, and give them back by link and day.

So nothing is stored before the whole file is known to be good, each day's chunk is written once
whatever the order of the rows, and the events of one record meet however far apart they stood.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from tempfile import TemporaryFile, gettempdir
from typing import Any

import numpy as np

from monitor.collect.history.values import Rows, join, take
from monitor.model.errors import UnavailableError
from monitor.model.series import Times
from monitor.model.times import DAY_MS

BATCH_ROWS = 200_000

_INDEX_STEP = 256


@dataclass(frozen=True, slots=True)
class _Run:
    """Rows in the order of their keys, one column after another."""

    count: int
    columns: dict[str, tuple[int, np.dtype[Any]]]  # where each starts
    index: Times  # every so-manyth key
    last_key: int


class Spool:
    def __init__(self) -> None:
        self._file = TemporaryFile()  # noqa: SIM115
        self._runs: list[_Run] = []
        self._waiting: list[Rows] = []
        self._waiting_count = 0

    def close(self) -> None:
        self._file.close()

    def add(self, rows: Rows) -> None:
        if count := len(rows["state"]):
            self._waiting.append(rows)
            self._waiting_count += count
        if self._waiting_count >= BATCH_ROWS // 2:
            self._write()

    def __iter__(self) -> Iterator[Rows]:
        """Rows with the same link and day come together, in the order in which they were added."""
        self._write()
        if not self._runs:
            return
        keys = np.sort(np.concatenate([run.index for run in self._runs]))
        starts = np.unique(keys[:: max(1, BATCH_ROWS // _INDEX_STEP)]).tolist()
        for low, high in pairwise([*starts, np.iinfo(np.int64).max]):
            runs = [run for run in self._runs if run.index[0] < high and run.last_key >= low]
            yield join([self._read(run, low, high) for run in runs])

    def _write(self) -> None:
        if not self._waiting:
            return
        rows, self._waiting, self._waiting_count = join(self._waiting), [], 0
        keys = _keys(rows)
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")
            rows, keys = take(rows, order), keys[order]
        columns = {}
        try:
            for name, values in rows.items():
                columns[name] = self._file.tell(), values.dtype
                self._file.write(np.ascontiguousarray(values).data)
            self._file.flush()
        except OSError as error:
            raise UnavailableError(
                f"Cannot keep the checked rows in {gettempdir()}: {error.strerror}. Nothing was "
                "stored. Free some space there, or name another folder in TMPDIR."
            ) from None
        self._runs.append(_Run(len(keys), columns, keys[::_INDEX_STEP].copy(), int(keys[-1])))

    def _read(self, run: _Run, low: int, high: int) -> Rows:
        before, after = run.index.searchsorted([low, high]).tolist()
        first, end = max(before - 1, 0) * _INDEX_STEP, min(after * _INDEX_STEP, run.count)
        rows = {}
        for name, (start, kind) in run.columns.items():
            self._file.seek(start + first * kind.itemsize)
            rows[name] = np.frombuffer(self._file.read((end - first) * kind.itemsize), kind)
        return take(rows, slice(*_keys(rows).searchsorted([low, high]).tolist()))


def _keys(rows: Rows) -> Times:
    keys: Times = (rows["link"].astype(np.int64) << 24) + rows["time_ms"] // DAY_MS
    return keys
