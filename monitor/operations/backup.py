"""Back the database up, and restore it."""

import os
import sqlite3
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel

from monitor.model.errors import InputError, UnavailableError
from monitor.settings.load import Settings
from monitor.store import backup


class Backup(BaseModel):
    file: str
    size_bytes: int
    links: int  # retired ones too
    alerts: int


def back_up(settings: Settings, path: Path, *, overwrite: bool = False) -> Backup:
    """The file appears whole or not at all. The service may run meanwhile."""
    url = settings.database_url.get_secret_value()
    if backup.stored_schema(url) is None:
        raise InputError(
            "There is no Fadewatch database to back up. Run this in the service's folder, "
            "or give it the service's --config or FADEWATCH_DATABASE_URL."
        )
    try:
        _check_place(path, backup.database_file(url), overwrite=overwrite)
        folder = TemporaryDirectory(prefix=".fadewatch-backup-", dir=path.parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    try:
        with folder:
            draft = Path(folder.name) / "backup.db"
            draft.touch(mode=0o600)
            counts = backup.write_backup(url, draft)
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            draft.replace(path)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise UnavailableError(f"Cannot write {path}: {cause}. Check the room left.") from None
    return _described(path, counts)


def restore(settings: Settings, path: Path) -> Backup:
    try:
        return _described(
            path, backup.restore_backup(path, settings.database_url.get_secret_value())
        )
    except OSError as error:
        raise InputError(f"Cannot restore {path}: {error.strerror or error}.") from None


def _check_place(path: Path, live: Path | None, *, overwrite: bool) -> None:
    if live is not None and str(path.resolve()) in (
        f"{live.resolve()}{suffix}" for suffix in ("", "-wal", "-shm")
    ):
        raise InputError(f"{path} is the database itself. Name another file.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file. Name one, such as fadewatch-backup.db.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Name another file, or give --force to replace it.")


def _described(path: Path, counts: dict[str, int]) -> Backup:
    size_bytes = path.stat().st_size
    return Backup(
        file=str(path), size_bytes=size_bytes, links=counts["links"], alerts=counts["alerts"]
    )
