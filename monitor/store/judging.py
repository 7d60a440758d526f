"""The comparison's list of work, and what it remembers of each link."""

import secrets
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import sqlalchemy as sa
from pydantic import TypeAdapter

from monitor.model.alerts import Origin
from monitor.model.ends import Direction
from monitor.model.observation import Observation
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.tables import last_readings, link_memories, link_states, links, unjudged

Observations = dict[Direction, Observation]
_OBSERVATIONS = TypeAdapter(Observations)


@dataclass(slots=True)
class Request:
    """A link has rows from this time on that the comparison has not seen."""

    from_ms: int
    ids: list[int] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class SavedState:
    observations: Observations
    memory: bytes  # the judge's own; the store does not look inside
    silent_at_ms: int | None  # when to look again if no reading has come by then


def request(
    tx: Transaction,
    from_ms_by_link: Mapping[int, int],
    origin: Origin,
    due_ms_by_link: Mapping[int, int] | None = None,
) -> None:
    """A link without a due time is judged at once."""
    due = due_ms_by_link or {}
    rows = [
        (link, origin.value, from_ms, due.get(link, 0)) for link, from_ms in from_ms_by_link.items()
    ]
    insert = "INSERT INTO unjudged (link_key, origin, from_ms, due_ms) VALUES (?, ?, ?, ?)"
    statements.run_many(tx, insert, rows)


def waiting_links(tx: Transaction, origin: Origin, due_by_ms: int = 0) -> list[int]:
    """The most urgent first."""
    row = unjudged.c
    query = sa.select(row.link_key).where(row.origin == origin.value, row.due_ms <= due_by_ms)
    return list(
        tx.scalars(query.group_by(row.link_key).order_by(sa.func.min(row.due_ms), row.link_key))
    )


def claim(tx: Transaction, link_keys: Collection[int]) -> list[int]:
    """Lock those of the links that no other process is working on, and return them."""
    if tx.dialect.name == "sqlite":
        return list(link_keys)
    query = sa.select(links.c.link_key).where(links.c.link_key.in_(link_keys))
    return list(tx.scalars(query.with_for_update(key_share=True, skip_locked=True)))


def requests(tx: Transaction, link_keys: Collection[int], origin: Origin) -> dict[int, Request]:
    found: dict[int, Request] = {}
    query = unjudged.select().where(
        unjudged.c.origin == origin.value, unjudged.c.link_key.in_(link_keys)
    )
    for row in tx.execute(query.order_by(unjudged.c.from_ms)):
        found.setdefault(row.link_key, Request(row.from_ms)).ids.append(row.id)
    return found


def finish(tx: Transaction, done: Iterable[Request]) -> None:
    for group in statements.in_groups(id_ for each in done for id_ in each.ids):
        tx.execute(unjudged.delete().where(unjudged.c.id.in_(group)))


def overdue_links(tx: Transaction, now_ms: int, silent_after_ms: int) -> list[int]:
    """A link's own time for silence may have passed only because its calm rows wait unjudged."""
    state, last = link_states.c, last_readings.c
    own = sa.and_(last.link_key == state.link_key, last.arrived_ms.is_not(None))
    oldest_ms = sa.select(sa.func.min(last.arrived_ms)).where(own).scalar_subquery()
    quiet_by_ms = now_ms - silent_after_ms
    is_overdue = sa.or_(
        sa.and_(state.silent_at_ms < now_ms, sa.func.coalesce(oldest_ms, 0) < quiet_by_ms),
        sa.and_(state.silent_at_ms.is_(None), oldest_ms < quiet_by_ms),  # as a replay leaves it
    )
    return list(tx.scalars(sa.select(state.link_key).where(is_overdue)))


def read_stamps(tx: Transaction) -> dict[int, int]:
    return dict(statements.fetch(tx, "SELECT link_key, stamp FROM link_states"))


def stop_waiting_for(tx: Transaction, link_key: int) -> None:
    own = link_states.c.link_key == link_key
    tx.execute(link_states.update().where(own).values(silent_at_ms=None))
    own = last_readings.c.link_key == link_key
    tx.execute(last_readings.update().where(own).values(arrived_ms=None))


def read_memories(tx: Transaction, link_keys: Collection[int]) -> dict[int, bytes]:
    state = link_memories.c
    query = sa.select(state.link_key, state.memory).where(state.link_key.in_(link_keys))
    return {link: zlib.decompress(memory) for link, memory in tx.execute(query)}


def read_observations(tx: Transaction, link_keys: Iterable[int]) -> dict[int, Observations]:
    state = link_states.c
    query = sa.select(state.link_key, state.observations_json)
    return {
        link: _OBSERVATIONS.validate_json(text)
        for group in statements.in_groups(link_keys)
        for link, text in tx.execute(query.where(state.link_key.in_(group)))
    }


def save_states(tx: Transaction, states: Mapping[int, SavedState]) -> None:
    stamp = secrets.randbits(62)
    statements.run_many(
        tx,
        """INSERT INTO link_states (link_key, stamp, silent_at_ms, observations_json)
        VALUES (?, ?, ?, ?) ON CONFLICT (link_key) DO UPDATE SET stamp = excluded.stamp,
        silent_at_ms = excluded.silent_at_ms, observations_json = excluded.observations_json""",
        [
            (link, stamp, own.silent_at_ms, _OBSERVATIONS.dump_json(own.observations).decode())
            for link, own in states.items()
        ],
    )
    statements.run_many(
        tx,
        """INSERT INTO link_memories (link_key, memory) VALUES (?, ?)
        ON CONFLICT (link_key) DO UPDATE SET memory = excluded.memory""",
        [(link, zlib.compress(own.memory, level=1)) for link, own in states.items()],
    )
