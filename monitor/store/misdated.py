"""Find and remove what a clock that ran ahead has dated in the future."""

import sqlalchemy as sa

from monitor.model.times import DAY_MS, LATEST_MS
from monitor.store import events, history, recent, summaries
from monitor.store.chunks import merge_into_chunks
from monitor.store.database import Transaction
from monitor.store.tables import alerts, day_chunks, last_readings, recent_rows


def count_links_last_read_from(tx: Transaction, from_ms: int) -> int:
    """Quick enough for every scrape."""
    last = last_readings.c
    query = sa.select(sa.func.count(last.link_key.distinct())).where(last.time_ms >= from_ms)
    return tx.execute(query).scalar_one()


def links_with_rows_from(tx: Transaction, from_ms: int) -> list[int]:
    row, chunk = recent_rows.c, day_chunks.c
    in_rows = sa.select(row.link_key).where(row.time_ms >= from_ms)
    in_chunks = sa.select(chunk.link_key).where(chunk.last_ms >= from_ms)
    return sorted(tx.scalars(sa.union(in_rows, in_chunks)))


def delete_rows_from(tx: Transaction, link_key: int, from_ms: int) -> None:
    """With the summaries and events made of them. The caller holds the link's lock."""
    day, chunk, last = from_ms // DAY_MS, day_chunks.c, last_readings.c
    days = range(day, max([day, *history.days_with_rows(tx, link_key)]) + 1)
    kept = {
        key: earlier
        for key, series in history.read_chunks(tx, [link_key], day * DAY_MS, from_ms)
        if len(earlier := series.between(day * DAY_MS, from_ms))
    }
    tx.execute(recent_rows.delete().where(recent.within([link_key], from_ms, LATEST_MS)))
    tx.execute(day_chunks.delete().where(chunk.link_key == link_key, chunk.day >= day))
    merge_into_chunks(tx, kept)
    tx.execute(last_readings.delete().where(last.link_key == link_key, last.time_ms >= from_ms))
    summaries.save(tx, link_key, days, {})
    events.save(tx, link_key, days, {})
    summaries.mark_stale(tx, [(link_key, day)])


def date_alerts_back(tx: Transaction, link_key: int, to_ms: int) -> None:
    """People have seen them, so they stay, with the latest time that can be true."""
    for time_ms in (alerts.c.raised_at_ms, alerts.c.cleared_at_ms):
        too_late = alerts.update().where(alerts.c.link_key == link_key, time_ms > to_ms)
        tx.execute(too_late.values({time_ms: to_ms}))
