"""The comparison's list of work, and what it remembers of each link."""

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
from monitor.store.tables import link_states, unjudged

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


def request(tx: Transaction, from_ms_by_link: Mapping[int, int], origin: Origin) -> None:
    rows = [
        {"link_key": link, "origin": origin.value, "from_ms": from_ms}
        for link, from_ms in from_ms_by_link.items()
    ]
    statements.insert(tx, unjudged, rows)


def waiting_links(tx: Transaction, origin: Origin) -> list[int]:
    query = sa.select(unjudged.c.link_key).where(unjudged.c.origin == origin.value)
    return list(tx.scalars(query.distinct()))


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


def overdue_links(tx: Transaction, now_ms: int) -> list[int]:
    query = sa.select(link_states.c.link_key).where(link_states.c.silent_at_ms < now_ms)
    return list(tx.scalars(query))


def stop_waiting_for(tx: Transaction, link_key: int) -> None:
    own = link_states.c.link_key == link_key
    tx.execute(link_states.update().where(own).values(silent_at_ms=None))


def read_memories(tx: Transaction, link_keys: Collection[int]) -> dict[int, bytes]:
    state = link_states.c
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
    rows = [
        {
            "link_key": link,
            "silent_at_ms": state.silent_at_ms,
            "observations_json": _OBSERVATIONS.dump_json(state.observations).decode(),
            "memory": zlib.compress(state.memory, level=1),
        }
        for link, state in states.items()
    ]
    statements.replace(tx, link_states, rows)
