"""Judge imported history, or judge history again after a person has changed its terms."""

from collections.abc import Iterable
from dataclasses import replace

from monitor.alerts.judge import Judge
from monitor.alerts.reconcile import open_at, reconcile
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert, Origin
from monitor.model.times import DAY_MS, EARLIEST_MS, LATEST_MS
from monitor.operations.fleet import Fleet
from monitor.operations.windows import read_for_pairing, runs_of
from monitor.store import alerts, history, judging, last_readings, links, outbox, retention
from monitor.store.database import Transaction
from monitor.store.judging import SavedState
from monitor.store.retention import Seal


def waiting_for_replay(fleet: Fleet) -> list[int]:
    with fleet.database.read() as tx:
        return judging.waiting_links(tx, Origin.HISTORY)


def replay_waiting(fleet: Fleet, link_keys: Iterable[int], *, tells: bool) -> None:
    """With `tells`, what this opens or ends on a link with live readings is news for the routes."""
    for key in link_keys:
        while not _try_replay(fleet, fleet.inventory().by_key[key], tells):
            pass


def _try_replay(fleet: Fleet, link: Link, tells: bool) -> bool:
    """Judge without a lock, so that live readings flow. False if someone got in between."""
    key, settings = link.key, fleet.settings.alerts
    with fleet.database.read() as tx:
        request = judging.requests(tx, [key], Origin.HISTORY).get(key)
        if request is None:
            return True
        memory = judging.read_memories(tx, [key]).get(key)
        judge = Judge(link, settings, None, memory, alerts.open_by_link(tx, [key])[key])
        # Rows from before the newest judged one change all that came after them.
        starts_over = request.from_ms <= judge.judged_ms
        seal, carried = retention.read_seal(tx, key), list[Alert]()
        if starts_over:
            stored = alerts.find(tx, include_cleared=True, link_key=key) if seal.day else []
            judge, carried = judge_at_seal(fleet, link, seal, stored)
        first_day = max(seal.day, judge.judged_ms // DAY_MS)
        advance_over(tx, judge, key, [d for d in history.days_with_rows(tx, key) if d >= first_day])

    with fleet.database.write() as tx:
        links.lock(tx, [key])
        still_asked = judging.requests(tx, [key], Origin.HISTORY).get(key)
        memory_now = judging.read_memories(tx, [key]).get(key)
        if still_asked is None or not set(request.ids) <= set(still_asked.ids):
            return False
        if memory_now != memory:
            if not starts_over:
                return False
            _advance(tx, judge, key, max(judge.judged_ms, EARLIEST_MS), LATEST_MS)
        judge.change_references()
        changed = judge.changed
        if starts_over:
            stored = alerts.find(tx, include_cleared=True, link_key=key)
            mistaken, changed = reconcile(stored, [*carried, *changed], seal.day * DAY_MS)
            alerts.withdraw(tx, mistaken)
        if memory_now is not None:
            judge.keep_clock_of(memory_now)
        if not link.retired:
            _save_alerts(tx, changed, tells and _is_live(tx, key, judge))
        judging.save_states(tx, {key: state_of(judge)})
        judging.finish(tx, [request])
    return True


def _is_live(tx: Transaction, link_key: int, judge: Judge) -> bool:
    """Whether more rows are awaited, or the newest level came live."""
    newest_ms = max(each.time_ms or 0 for each in judge.observations.values())
    last = last_readings.read(tx, [link_key]).values()
    return judge.silent_at_ms is not None or any(each.time_ms >= newest_ms for each in last)


def _save_alerts(tx: Transaction, changed: list[Alert], is_news: bool) -> None:
    for alert in changed:
        if is_news and alert.id is None and alert.cleared_at_ms is None:
            alert.origin = Origin.LIVE
    alerts.save(tx, changed)
    if is_news:
        outbox.note_changes(tx, changed)


def judge_at_seal(
    fleet: Fleet, link: Link, seal: Seal, stored: Iterable[Alert]
) -> tuple[Judge, list[Alert]]:
    """The judge as it was when the first open day began, and the alerts that it carries on."""
    carried = [
        replace(alert, id=None, origin=Origin.HISTORY, cleared_at_ms=None)
        for alert in open_at(stored, seal.day * DAY_MS)
    ]
    return Judge(link, fleet.settings.alerts, None, seal.memory, carried), carried


def advance_over(tx: Transaction, judge: Judge, link_key: int, days: Iterable[int]) -> None:
    for run in runs_of(days):
        _advance(tx, judge, link_key, run.start * DAY_MS, run.stop * DAY_MS)


def _advance(tx: Transaction, judge: Judge, link_key: int, from_ms: int, to_ms: int) -> None:
    judge.advance(read_for_pairing(tx, link_key, from_ms, to_ms), from_ms, to_ms)


def state_of(judge: Judge) -> SavedState:
    return SavedState(judge.observations, judge.memory, judge.silent_at_ms)
