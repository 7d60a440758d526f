"""Open SQLite or PostgreSQL, and hand out transactions."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from monitor.model.errors import InputError, UnavailableError
from monitor.store import migrate

Transaction = sa.Connection

_SQLITE_BUSY_S = 30
_CONNECT_TIMEOUT_S = 10
# Either side gives up a machine that has vanished, and the server then frees its locks.
_CLIENT_TIMEOUTS = {
    "connect_timeout": _CONNECT_TIMEOUT_S,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_SERVER_TIMEOUTS = (
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; "
    "SET tcp_keepalives_count = 3; SET tcp_user_timeout = 25000"
)
_URL_FORMS = "Use sqlite:///fadewatch.db or postgresql://user:password@host/database."


class Database:
    """Every call blocks: from the event loop, go through a thread."""

    def __init__(self, url: sa.URL) -> None:
        self.name = url.set(drivername=url.get_backend_name(), query={}).render_as_string()
        self._is_sqlite = url.get_backend_name() == "sqlite"
        self._engine = _sqlite_engine(url) if self._is_sqlite else _postgresql_engine(url)
        # SQLite has one writer, and waits for it by sleeping. Our own threads queue here instead.
        self._writing = threading.Lock()
        # Locks are not fair. Without this one, a thread that writes again at once starves the rest.
        self._next_to_write = threading.Lock()
        self.path = Path(str(url.database)).resolve() if self._is_sqlite else None
        self.errors = 0

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """One unchanging view of the database."""
        with self._connect() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Committed when the block ends, and undone if it raises."""
        with self._write_turn(), self._connect() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def alone_in(self, role: str) -> Iterator[None]:
        """Keep other services from taking this role on an SQLite file. A crash frees it."""
        if self.path is None:
            yield
            return
        # An empty database serves as the lock, because SQLite can lock files on every system.
        try:
            lock = sqlite3.connect(f"{self.path}.{role}.lock", timeout=0, isolation_level=None)
        except sqlite3.Error as error:
            raise self._unavailable(str(error)) from None
        with closing(lock):
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise self._unavailable(str(error)) from None
                raise InputError(
                    f"Another Fadewatch service already runs on {self.path}. Stop it, or set "
                    "database_url to another file. Several can share only PostgreSQL."
                ) from None
            yield

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _write_turn(self) -> Iterator[None]:
        if not self._is_sqlite:
            yield
            return
        until_s = time.monotonic() + _SQLITE_BUSY_S
        with self._next_to_write:
            if not self._writing.acquire(timeout=max(0, until_s - time.monotonic())):
                raise self._unavailable("database is locked")
        try:
            yield
        finally:
            self._writing.release()

    @contextmanager
    def _connect(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.IntegrityError, sa.exc.DataError):
            raise  # a fault of ours, which trying again would not mend
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", error)).strip().splitlines()[0]
            raise self._unavailable(cause) from error

    def _unavailable(self, cause: str) -> UnavailableError:
        self.errors += 1
        return UnavailableError(
            f"The database {self.name} cannot be used: {cause}. Check database_url, that the "
            "server runs or the folder exists, and that there is room and permission to write."
        )


def open_database(url_text: str) -> Database:
    """Connect, and create or migrate the schema if need be."""
    database = Database(parse_url(url_text))
    try:
        with database.read() as tx:
            is_current = migrate.schema_revision(tx) == migrate.HEAD
        if not is_current:
            with database.write() as tx:
                migrate.upgrade(tx)
    except BaseException:
        database.close()
        raise
    return database


def parse_url(text: str, what: str = "database_url") -> sa.URL:
    try:
        url = sa.make_url(text.strip())
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"{what} is not a URL. {_URL_FORMS}") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        if "@" in (url.host or ""):
            raise InputError(f"{what} holds more than one @. In a password, write it as %40.")
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InputError(f"{what} names {backend}, which is not supported. {_URL_FORMS}")
    if url.host or url.database in (None, "", ":memory:"):
        raise InputError(f"{what} must name a file, after three slashes. {_URL_FORMS}")
    return url.set(drivername="sqlite")


def _postgresql_engine(url: sa.URL) -> sa.Engine:
    timeouts = {name: value for name, value in _CLIENT_TIMEOUTS.items() if name not in url.query}
    engine = sa.create_engine(url, pool_pre_ping=True, max_overflow=20, connect_args=timeouts)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute(_SERVER_TIMEOUTS)
        connection.commit()

    return engine


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(url, max_overflow=-1, connect_args={"timeout": _SQLITE_BUSY_S})

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None  # we say BEGIN ourselves, so that DDL is covered too
        _use_write_ahead_log(connection)
        connection.execute("PRAGMA synchronous = FULL")  # what we acknowledge survives a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # When two processes create the file at once, SQLite refuses one without its usual wait.
    deadline = time.monotonic() + _SQLITE_BUSY_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
