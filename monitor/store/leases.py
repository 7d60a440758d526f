"""Each running process holds a lease, and renews it. The database's clock says when it ends."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import sqlalchemy as sa
from pydantic import TypeAdapter

from monitor.model.times import SECOND_MS, now_ms
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.service_tables import leases


class Role(StrEnum):
    COLLECT = "collect"
    COMPARE = "compare"
    WEB = "web"


@dataclass(frozen=True, slots=True, kw_only=True)
class Holder:
    """What a process tells the others. Stored as JSON, so a new field needs a default."""

    token: str  # new at each start
    name: str  # host and port, which a restart keeps
    roles: frozenset[Role]
    regions: frozenset[str] = frozenset()
    started_ms: int = 0
    listening_since_ms: int = 0
    stored_until_ms: int = 0  # all that it collected before this time is in the database
    mqtt_group: str | None = None  # the broker, and the shared subscription if there is one
    mqtt_client_id: str | None = None
    mqtt_problem: str | None = None


@dataclass(frozen=True, slots=True)
class Lease:
    holder: Holder
    left_ms: int  # negative once it has ended

    @property
    def is_live(self) -> bool:
        return self.left_ms > 0


_HOLDER = TypeAdapter(Holder)


def clock_ms(tx: Transaction) -> int:
    if tx.dialect.name == "sqlite":
        return now_ms()
    seconds = tx.execute(sa.select(sa.extract("epoch", sa.func.clock_timestamp()))).scalar_one()
    return int(seconds * SECOND_MS)


def renew(tx: Transaction, holder: Holder, for_ms: int) -> None:
    row = {
        "token": holder.token,
        "name": holder.name,
        "expires_ms": clock_ms(tx) + for_ms,
        "holder_json": _HOLDER.dump_json(holder).decode(),
    }
    statements.replace(tx, leases, [row])


def read(tx: Transaction) -> list[Lease]:
    today_ms = clock_ms(tx)
    return [
        Lease(_HOLDER.validate_json(row.holder_json), row.expires_ms - today_ms)
        for row in tx.execute(leases.select().order_by(leases.c.token))
    ]


def remove(tx: Transaction, tokens: Iterable[str]) -> None:
    statements.delete(tx, leases, [{"token": token} for token in sorted(tokens)])
