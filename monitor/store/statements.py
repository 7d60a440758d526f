"""Statements that several parts of the store need."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from monitor.store.database import Transaction

# Well under the number of parameters that either database takes in one statement.
_KEYS_A_STATEMENT = 500
_OLD_SQLITE_PARAMETERS = 999

Rows = Sequence[Mapping[str, Any]]


def in_groups(keys: Iterable[int], size: int = _KEYS_A_STATEMENT) -> Iterator[list[int]]:
    ordered = sorted(keys)
    return (ordered[start : start + size] for start in range(0, len(ordered), size))


def insert(tx: Transaction, table: sa.Table, rows: Rows) -> None:
    if rows:
        tx.execute(table.insert(), rows)


def insert_new(tx: Transaction, table: sa.Table, rows: Rows) -> None:
    """Insert the rows whose key is not there yet."""
    if rows:
        dialect_insert = sqlite.insert if tx.dialect.name == "sqlite" else postgresql.insert
        tx.execute(dialect_insert(table).on_conflict_do_nothing(), rows)


def delete(tx: Transaction, table: sa.Table, rows: Rows) -> None:
    """Delete by primary key."""
    if rows:
        key = table.primary_key.columns
        statement = table.delete().where(*(column == sa.bindparam(column.name) for column in key))
        tx.execute(statement, [{column.name: row[column.name] for column in key} for row in rows])


def replace(tx: Transaction, table: sa.Table, rows: Rows) -> None:
    """Write rows over any with the same key. The caller holds the lock on what they describe."""
    delete(tx, table, rows)
    insert(tx, table, rows)


def run_many(tx: Transaction, sql: str, rows: Sequence[tuple[Any, ...]]) -> None:
    """An INSERT for hot paths, where SQLAlchemy's work on each row would outweigh the database's.

    SQLite gets many rows a statement, since it hands the interpreter to other threads for each.
    """
    if not rows:
        return
    if tx.dialect.name != "sqlite":
        tx.exec_driver_sql(sql.replace("?", "%s"), list(rows))
        return
    one_row = f"({', '.join('?' * len(rows[0]))})"
    count = _OLD_SQLITE_PARAMETERS // len(rows[0])
    whole = len(rows) - len(rows) % count
    if whole:
        joined = [tuple(chain(*rows[first : first + count])) for first in range(0, whole, count)]
        tx.exec_driver_sql(sql.replace(one_row, ", ".join([one_row] * count)), joined)
    if whole < len(rows):
        tx.exec_driver_sql(sql, list(rows[whole:]))


def fetch(tx: Transaction, sql: str) -> list[tuple[Any, ...]]:
    """Plain tuples, for the same reason."""
    with tx.exec_driver_sql(sql) as result:
        return list(result.cursor.fetchall())
