"""What is owed to each route: news that is being gathered, and the one message under way."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

import sqlalchemy as sa

from monitor.model.alerts import Alert
from monitor.store import notices, statements
from monitor.store.database import Transaction
from monitor.store.duty_tables import outbox_items as items
from monitor.store.duty_tables import outbox_messages as messages

_GATHERING_LOCK = 0x46414446  # beside the migration's


class Item(NamedTuple):
    route: str
    queued_ms: int
    is_fade: bool
    item_json: str


class Waiting(NamedTuple):
    """A route's items of one sort."""

    route: str
    is_fade: bool
    item_count: int
    first_ms: int
    last_ms: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Envelope:
    route: str
    id: str
    queued_ms: int  # of its oldest item
    item_count: int
    attempts: int = 0
    tried_ms: int
    next_try_ms: int
    problem: str | None = None


def note_changes(tx: Transaction, changed: Sequence[Alert]) -> None:
    """Call this in the transaction that saves alerts judged live, once they have their ids."""
    notices.note(tx, changed)


def add_items(tx: Transaction, new: Iterable[Item]) -> None:
    statements.insert(tx, items, [item._asdict() for item in new])


def waiting(tx: Transaction) -> list[Waiting]:
    sort, time_ms = (items.c.route, items.c.is_fade), items.c.queued_ms
    query = sa.select(*sort, sa.func.count(), sa.func.min(time_ms), sa.func.max(time_ms))
    return [Waiting(*row) for row in tx.execute(query.group_by(*sort))]


def lock_gathering(tx: Transaction) -> None:
    """Be the only one to turn items into messages until the commit."""
    if tx.dialect.name == "postgresql":
        tx.execute(sa.select(sa.func.pg_advisory_xact_lock(_GATHERING_LOCK)))


def take_items(tx: Transaction, route: str, most: int) -> list[Item]:
    """Remove and return the oldest."""
    query = items.select().where(items.c.route == route).order_by(items.c.id).limit(most)
    rows = tx.execute(query).all()
    statements.delete(tx, items, [{"id": row.id} for row in rows])
    return [Item(*row[1:]) for row in rows]


def add_message(tx: Transaction, envelope: Envelope, message_json: str) -> None:
    tx.execute(messages.insert().values(**asdict(envelope), message_json=message_json))


def envelopes(tx: Transaction) -> dict[str, Envelope]:
    query = sa.select(*(column for column in messages.c if column.name != "message_json"))
    return {row.route: Envelope(**row._asdict()) for row in tx.execute(query)}


def claim(tx: Transaction, seen: Envelope, time_ms: int, until_ms: int) -> str | None:
    """Take the next attempt at a message, and return the message. None if another was first."""
    change = messages.update().where(messages.c.id == seen.id, messages.c.attempts == seen.attempts)
    change = change.values(attempts=seen.attempts + 1, tried_ms=time_ms, next_try_ms=until_ms)
    message_json: str | None = tx.scalar(change.returning(messages.c.message_json))
    return message_json


def put_off(tx: Transaction, claimed: Envelope, next_try_ms: int, problem: str) -> None:
    """`claimed` is the envelope as `claim` was given it."""
    ours = messages.c.id == claimed.id, messages.c.attempts == claimed.attempts + 1
    tx.execute(messages.update().where(*ours).values(next_try_ms=next_try_ms, problem=problem))


def delivered(tx: Transaction, message_id: str) -> None:
    tx.execute(messages.delete().where(messages.c.id == message_id))


def discard(tx: Transaction, route: str) -> int:
    """Returns the number of items dropped."""
    lock_gathering(tx)
    drop = messages.delete().where(messages.c.route == route).returning(messages.c.item_count)
    count: int = sum(tx.scalars(drop))
    return count + tx.execute(items.delete().where(items.c.route == route)).rowcount
