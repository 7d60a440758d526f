"""Let raw rows expire, once all that outlives them has been worked out."""

from monitor.model.tally import CONTEXT_DAYS
from monitor.model.times import DAY_MS
from monitor.operations.fleet import Fleet
from monitor.operations.replay import advance_over, judge_at_seal
from monitor.store import alerts, links, retention

_DAYS_A_TRANSACTION = 30


def first_kept_day(fleet: Fleet, now_ms: int) -> int:
    raw_days = fleet.settings.retention.raw_days
    return 0 if raw_days is None else now_ms // DAY_MS - raw_days


def links_to_expire(fleet: Fleet, before_day: int) -> list[int]:
    if before_day <= 0:
        return []
    with fleet.database.read() as tx:
        return retention.links_with_chunks(tx, before_day)


def expire(fleet: Fleet, link_key: int, before_day: int) -> None:
    """Delete a link's rows before a day. Those that something still waits for stay."""
    with fleet.database.read() as tx:
        days = retention.days_with_chunks(tx, link_key, before_day)
    for first in range(0, len(days), _DAYS_A_TRANSACTION):
        end_day = days[first : first + _DAYS_A_TRANSACTION][-1] + 1
        # A summary draws on the days around its own, so the seal lies later than the deletion.
        sealed_day = end_day + CONTEXT_DAYS
        if not _seal(fleet, link_key, sealed_day):
            return
        # Apart, because a shard commits before the main server does, and the seal must be first.
        with fleet.database.write() as tx:
            links.lock(tx, [link_key])
            if retention.has_work_waiting(tx, link_key, sealed_day):
                return
            retention.delete_chunks(tx, link_key, end_day)


def _seal(fleet: Fleet, link_key: int, day: int) -> bool:
    link = fleet.inventory().by_key[link_key]
    with fleet.database.write() as tx:
        links.lock(tx, [link_key])
        if retention.has_work_waiting(tx, link_key, day):
            return False
        seal = retention.read_seal(tx, link_key)
        if seal.day < day:
            stored = alerts.find(tx, include_cleared=True, link_key=link_key)
            judge, _ = judge_at_seal(fleet, link, seal, stored)
            days = retention.days_with_chunks(tx, link_key, day)
            advance_over(tx, judge, link_key, [each for each in days if each >= seal.day])
            retention.save_seal(tx, link_key, day, judge.memory)
    return True
