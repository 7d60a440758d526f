"""The results with which links were accepted."""

from dataclasses import dataclass

import sqlalchemy as sa

from monitor.store.database import Transaction
from monitor.store.tables import acceptances


@dataclass(frozen=True, slots=True)
class Acceptance:
    accepted_at_ms: int
    verdict: str
    result_json: str


def add(tx: Transaction, link_key: int, acceptance: Acceptance) -> None:
    tx.execute(
        acceptances.insert().values(
            link_key=link_key,
            accepted_at_ms=acceptance.accepted_at_ms,
            verdict=acceptance.verdict,
            result_json=acceptance.result_json,
        )
    )


def newest(tx: Transaction, link_key: int) -> Acceptance | None:
    row = acceptances.c
    query = sa.select(row.accepted_at_ms, row.verdict, row.result_json)
    query = query.where(row.link_key == link_key).order_by(row.id.desc()).limit(1)
    found = tx.execute(query).first()
    return None if found is None else Acceptance(*found)
