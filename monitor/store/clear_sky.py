"""Each day's clear-sky level and loss, from the daily summaries."""

from collections.abc import Collection
from datetime import date

import sqlalchemy as sa

from monitor.model.ends import Direction
from monitor.store.database import Transaction
from monitor.store.statistics_tables import day_summaries

LevelAndLoss = tuple[float | None, float | None]


def read_days(
    tx: Transaction, link_key: int, leave_out: Collection[int]
) -> dict[Direction, dict[int, LevelAndLoss]]:
    """By UTC day since the Unix epoch."""
    columns = day_summaries.c["direction", "date", "clear_sky_rsl_dbm", "clear_sky_loss_db"]
    query = sa.select(*columns).where(day_summaries.c.link_key == link_key)
    found: dict[Direction, dict[int, LevelAndLoss]] = {direction: {} for direction in Direction}
    for direction, day_date, rsl_dbm, loss_db in tx.execute(query).all():
        if (day := (day_date - date(1970, 1, 1)).days) not in leave_out:
            found[Direction(direction)][day] = rsl_dbm, loss_db
    return found
