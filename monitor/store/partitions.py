"""Partition the history by link, and place the partitions on other PostgreSQL servers."""

import os
import secrets
from collections.abc import Sequence
from contextlib import closing, suppress

import sqlalchemy as sa
from psycopg import sql

from monitor.model.errors import InputError
from monitor.store.database import Database, Transaction, parse_url
from monitor.store.statistics_tables import day_summaries, fade_events
from monitor.store.tables import day_chunks, metadata

# Recent rows stay at home: they are few, and must commit together with the notes of work.
HISTORY = (day_chunks, day_summaries, fade_events)

_SERVER_PREFIX = "fadewatch_shard_"
_SERVER_OPTIONS = {
    "fetch_size": "2000",
    "batch_size": "200",
    "connect_timeout": "10",
    "tcp_user_timeout": "30000",
}


def shard(database: Database, shard_urls: Sequence[str]) -> dict[str, int]:
    """Move the history to empty databases. Returns the chunks that each then holds."""
    urls = [parse_url(text, "A shard's address") for text in shard_urls]
    if database.path is not None or any(url.get_backend_name() == "sqlite" for url in urls):
        raise InputError("Sharding needs PostgreSQL, both in database_url and for every shard.")
    if len({(url.host, url.port or 5432, url.database) for url in urls}) < len(urls):
        raise InputError("A shard is named twice. Give each a database of its own.")
    names = [_prepare(url) for url in urls]
    batch = secrets.token_hex(3)
    servers = [f"{_SERVER_PREFIX}{batch}_{number}" for number in range(len(urls))]
    with database.write() as tx:
        _need_wrapper(tx)
        _run(tx, f"LOCK TABLE {', '.join(table.name for table in HISTORY)}")
        old_servers = _servers_in_use(tx)
        for server, url in zip(servers, urls, strict=True):
            _add_server(tx, server, url)
        for table in HISTORY:
            _move(tx, table.name, servers)
        for server in old_servers:
            _run(tx, f"DROP SERVER {server} CASCADE")
        counts = [sa.text(f"SELECT count(*) FROM {each}_{day_chunks.name}") for each in servers]
        return {name: tx.scalar(count) for name, count in zip(names, counts, strict=True)}


def _prepare(url: sa.URL) -> str:
    with closing(Database(url)) as database, database.write() as tx:
        _run(tx, "SET LOCAL search_path = public")
        is_main = sa.inspect(tx).has_table("alembic_version")
        if not is_main:
            metadata.create_all(tx, HISTORY)
        if is_main or any(tx.execute(table.select().limit(1)).first() for table in HISTORY):
            raise InputError(f"{database.name} is in use. A shard must be an empty database.")
    return database.name


def _need_wrapper(tx: Transaction) -> None:
    with suppress(sa.exc.ProgrammingError):
        _run(tx, "CREATE EXTENSION IF NOT EXISTS postgres_fdw")
        if tx.scalar(
            sa.select(sa.func.has_foreign_data_wrapper_privilege("postgres_fdw", "USAGE"))
        ):
            return
    raise InputError(
        "This user may not use postgres_fdw. Have a superuser run, in the main database: "
        "CREATE EXTENSION postgres_fdw; GRANT USAGE ON FOREIGN DATA WRAPPER postgres_fdw "
        "TO the user."
    )


def _servers_in_use(tx: Transaction) -> list[str]:
    query = sa.text("SELECT srvname FROM pg_foreign_server WHERE starts_with(srvname, :prefix)")
    return list(tx.scalars(query, {"prefix": _SERVER_PREFIX}))


def _add_server(tx: Transaction, server: str, url: sa.URL) -> None:
    place = {"host": url.host, "port": url.port, "dbname": url.database}
    options = _options(_SERVER_OPTIONS | place | dict(url.query))
    _run(tx, f"CREATE SERVER {server} FOREIGN DATA WRAPPER postgres_fdw {options}")
    login = {"user": url.username, "password": url.password or os.environ.get("PGPASSWORD")}
    _run(tx, f"CREATE USER MAPPING FOR CURRENT_USER SERVER {server} {_options(login)}")


def _move(tx: Transaction, table: str, servers: Sequence[str]) -> None:
    # A table with foreign partitions can have no key. Each shard holds its own part's.
    _run(tx, f"CREATE TABLE {table}_new (LIKE {table}) PARTITION BY HASH (link_key)")
    for number, server in enumerate(servers):
        _run(
            tx,
            f"CREATE FOREIGN TABLE {server}_{table} PARTITION OF {table}_new "
            f"FOR VALUES WITH (MODULUS {len(servers)}, REMAINDER {number}) "
            f"SERVER {server} OPTIONS (schema_name 'public', table_name '{table}')",
        )
    _run(tx, f"INSERT INTO {table}_new SELECT * FROM {table}")
    _run(tx, f"DROP TABLE {table}")
    _run(tx, f"ALTER TABLE {table}_new RENAME TO {table}")


def _options(values: dict[str, object] | dict[str, str | None]) -> str:
    pairs = [
        f"{sql.Identifier(name).as_string()} {sql.Literal(str(value)).as_string()}"
        for name, value in values.items()
        if value is not None
    ]
    return f"OPTIONS ({', '.join(pairs)})" if pairs else ""


def _run(tx: Transaction, statement: str) -> None:
    tx.exec_driver_sql(statement.replace("%", "%%"))
