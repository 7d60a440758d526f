"""The carrier that each polled link end is bound to."""

import json
from collections.abc import Mapping

import sqlalchemy as sa

from monitor.model.bindings import Address, Bound
from monitor.model.ends import End
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.service_tables import bindings

Key = tuple[int, End]

_UPSERT = """
    INSERT INTO bindings (link_key, link_end, bound_json) VALUES (?, ?, ?)
    ON CONFLICT (link_key, link_end) DO UPDATE SET bound_json = excluded.bound_json
"""


def read(tx: Transaction) -> dict[Key, Bound]:
    rows = statements.fetch(tx, "SELECT link_key, link_end, bound_json FROM bindings")
    return {(key, End(end)): _parsed(text) for key, end, text in rows}


def save(tx: Transaction, by_key: Mapping[Key, Bound]) -> None:
    # In order, so that two writers cannot wait for each other.
    rows = [(key, end.value, _text(by_key[key, end])) for key, end in sorted(by_key)]
    statements.run_many(tx, _UPSERT, rows)


def remove(tx: Transaction, by_key: Mapping[Key, Bound]) -> None:
    """Spares a row that has changed since it was read: a collector has bound that end anew."""
    rows = [
        {"link_key": key, "link_end": end.value, "bound_json": _text(by_key[key, end])}
        for key, end in sorted(by_key)
    ]
    if rows:
        is_same = (column == sa.bindparam(column.name) for column in bindings.c)
        tx.execute(bindings.delete().where(*is_same), rows)


def _text(bound: Bound) -> str:
    # Escaped to ASCII, as a radio may put anything in a name, and PostgreSQL refuses a NUL.
    return json.dumps(bound._asdict(), separators=(",", ":"))


def _parsed(text: str) -> Bound:
    fields = json.loads(text)
    return Bound(Address(*fields.pop("address")), **fields)
