"""Readings that wait on disk for the database: one compressed file a batch, oldest first.

Processes may share a folder. Storing a batch twice changes nothing, so they need no lock.
"""

import gzip
import logging
import os
import re
import secrets
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from monitor.model.errors import UnavailableError
from monitor.model.readings import Reading

log = logging.getLogger(__name__)

_READINGS = TypeAdapter(list[Reading])
_NAME = re.compile(r"(\d+)-(\d+)-(\d+)-\w+\.json\.gz")
_BLOCK_BYTES = 4096  # even a small file takes this much of the disk
_ABANDONED_S = 3600


class _File(NamedTuple):
    order: int
    arrived_ms: int
    readings: int
    size_bytes: int
    path: Path


class Spool:
    """Its methods block, and are for one thread at a time. Its attributes are for any."""

    def __init__(self, folder: Path, max_bytes: float) -> None:
        self.folder, self._max_bytes = folder, max_bytes
        self._files: list[_File] = []
        self.readings = self.size_bytes = 0
        self.oldest_ms: int | None = None

    def scan(self) -> None:
        """Find what an earlier run, or another process, has left."""
        found = []
        for path in self._listing():
            with suppress(OSError):
                if match := _NAME.fullmatch(path.name):
                    order, arrived_ms, readings = map(int, match.groups())
                    size_bytes = _on_disk(path.stat().st_size)
                    found.append(_File(order, arrived_ms, readings, size_bytes, path))
                elif _is_abandoned(path):
                    path.unlink()
        self.forget()
        self._note(sorted(found))

    def forget(self) -> None:
        """Leave the files to the next scan."""
        self._files, self.readings, self.size_bytes, self.oldest_ms = [], 0, 0, None

    def add(self, readings: Sequence[Reading], arrived_ms: int) -> None:
        """Returns once they would survive a power cut."""
        data = gzip.compress(_READINGS.dump_json(list(readings), exclude_defaults=True), 3)
        if self.size_bytes + _on_disk(len(data)) > self._max_bytes:
            raise UnavailableError(f"The spool in {self.folder} is full. Raise spool.max_mb.")
        order = self._files[-1].order + 1 if self._files else 0
        name = f"{order:09}-{arrived_ms}-{len(readings)}-{secrets.token_hex(4)}.json.gz"
        path = self.folder / name
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            _write_whole(path, data)
        except OSError as error:
            raise UnavailableError(
                f"Cannot write to the spool in {self.folder}: {error.strerror}. "
                "Make room, or set spool.folder."
            ) from None
        self._note([_File(order, arrived_ms, len(readings), _on_disk(len(data)), path)])

    def oldest(self, enough: int) -> tuple[list[Reading], int]:
        """Readings from the first files, and how many files to `remove` once they are stored."""
        readings: list[Reading] = []
        files = 0
        while files < len(self._files) and len(readings) < enough:
            readings += _read(self._files[files].path)
            files += 1
        return readings, files

    def remove(self, files: int) -> None:
        for file in self._files[:files]:
            file.path.unlink(missing_ok=True)
        self.readings -= sum(file.readings for file in self._files[:files])
        self.size_bytes -= sum(file.size_bytes for file in self._files[:files])
        del self._files[:files]
        self._note([])

    def _note(self, added: list[_File]) -> None:
        self._files += added
        self.readings += sum(file.readings for file in added)
        self.size_bytes += sum(file.size_bytes for file in added)
        self.oldest_ms = self._files[0].arrived_ms if self._files else None

    def _listing(self) -> list[Path]:
        try:
            return list(self.folder.iterdir())
        except OSError:
            return []


def _on_disk(size_bytes: int) -> int:
    return -(-size_bytes // _BLOCK_BYTES) * _BLOCK_BYTES


def _is_abandoned(path: Path) -> bool:
    is_ours = path.suffix == ".part" and _NAME.fullmatch(path.stem)
    return bool(is_ours) and time.time() - path.stat().st_mtime > _ABANDONED_S


def _write_whole(path: Path, data: bytes) -> None:
    part = path.with_name(f"{path.name}.part")
    try:
        with part.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
    with suppress(OSError):  # Windows cannot open a folder, and need not
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _read(path: Path) -> list[Reading]:
    try:
        return _READINGS.validate_json(gzip.decompress(path.read_bytes()))
    except FileNotFoundError:
        return []  # another process has stored it
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError):
        kept = path.replace(path.with_name(f"{path.name}.damaged"))
        log.error("A file of the spool is damaged. It is left out, and kept as %s.", kept)
        return []
