"""Copy the whole database to a file and back. The file is SQLite, whichever the database is."""

import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from monitor.model.errors import ConflictError, InputError
from monitor.store import migrate
from monitor.store.database import Database, Transaction, open_database, parse_url

_ROWS_A_BATCH = 2000
# A database with nothing in these holds nobody's work.
_PEOPLES_TABLES = ("links", "mode_tables", "silences", "maintenance_windows")


def database_file(url_text: str) -> Path | None:
    """None for a server."""
    url = parse_url(url_text)
    return Path(url.database or "") if url.get_backend_name() == "sqlite" else None


def stored_schema(url_text: str) -> str | None:
    """None if Fadewatch has never used the database. Creates and migrates nothing."""
    if (path := database_file(url_text)) is not None and not path.exists():
        return None
    with closing(Database(parse_url(url_text))) as database, database.read() as tx:
        return migrate.schema_revision(tx)


def write_backup(url_text: str, path: Path) -> dict[str, int]:
    """Write one moment of the database, in the schema that it has. Returns each table's rows."""
    with closing(Database(parse_url(url_text))) as database, database.read() as source:
        revision = migrate.schema_revision(source)
        assert revision is not None
        if source.dialect.name == "sqlite":
            live = source.connection.driver_connection
            assert live is not None
            with closing(sqlite3.connect(path)) as copy:
                live.backup(copy)
        else:
            with closing(_file_database(path)) as file, file.write() as target:
                migrate.upgrade(target, revision)
                _copy(source, target, _table_names(target))
    with closing(sqlite3.connect(path)) as copy:
        copy.execute("PRAGMA journal_mode = DELETE")  # one file, which read-only media can hold
    return _checked_counts(path)


def restore_backup(path: Path, url_text: str) -> dict[str, int]:
    """Fill an empty database, in one transaction. The backup itself is only read."""
    with TemporaryDirectory(prefix="fadewatch-restore-") as folder:
        # An older backup has to be migrated, which a copy can be.
        copy = Path(shutil.copyfile(path, Path(folder) / "backup.db"))
        counts = _checked_counts(copy)
        with closing(_file_database(copy)) as file:
            with file.write() as tx:
                migrate.upgrade(tx)
            with (
                closing(open_database(url_text)) as database,
                file.read() as source,
                database.write() as target,
            ):
                target.execute(sa.text("UPDATE inventory SET version = version"))  # a lock
                if any(_count(target, name) for name in _PEOPLES_TABLES):
                    raise ConflictError(
                        f"The database {database.name} is not empty, so it was left untouched. "
                        "Set database_url to a new one, or move the old one away."
                    )
                _copy(source, target, _table_names(source))
    return counts


def _file_database(path: Path) -> Database:
    return Database(sa.URL.create("sqlite", database=str(path)))


def _table_names(file: Transaction) -> list[str]:
    """Always from the file, since a server may also hold partitions and other people's tables."""
    return [name for name in sa.inspect(file).get_table_names() if name != "alembic_version"]


def _tables(tx: Transaction, names: Iterable[str]) -> sa.MetaData:
    metadata = sa.MetaData()
    for name in names:
        sa.Table(name, metadata, autoload_with=tx)
    return metadata


def _copy(source: Transaction, target: Transaction, names: list[str]) -> None:
    originals, tables = _tables(source, names).tables, _tables(target, names).sorted_tables
    for table in reversed(tables):
        target.execute(table.delete())
    for table in tables:
        query = originals[table.name].select().execution_options(yield_per=_ROWS_A_BATCH)
        for rows in source.execute(query).mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
        if target.dialect.name == "postgresql" and (key := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, key.name)
            target.execute(sa.select(sa.func.setval(sequence, sa.func.max(key))))


def _count(tx: Transaction, name: str) -> int:
    return tx.execute(sa.select(sa.func.count()).select_from(sa.table(name))).scalar_one()


def _checked_counts(path: Path) -> dict[str, int]:
    try:
        with closing(sqlite3.connect(path)) as file:
            (verdict,) = file.execute("PRAGMA integrity_check(1)").fetchone()
            names = file.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
            counts = {
                name: file.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0]
                for (name,) in names
                if name.isidentifier() and not name.startswith("sqlite_")
            }
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict == "ok" and not {"alembic_version", "links", "day_chunks"} <= counts.keys():
        verdict = "it lacks Fadewatch's tables"
    if verdict != "ok":
        raise InputError(
            f"The file is not a whole backup ({' '.join(verdict.split())[:200]}). "
            "Use one that `fadewatch backup` wrote, and unpack it first if it is compressed."
        )
    del counts["alembic_version"]
    return counts
