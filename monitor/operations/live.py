"""Judge the live rows that have been stored."""

import logging
from collections import defaultdict
from collections.abc import Mapping

from monitor.alerts.judge import Judge
from monitor.compare.pairing import PAIRING_WINDOW_MS
from monitor.compare.silence import Listening
from monitor.compare.watch import silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert, Origin
from monitor.model.ends import Direction
from monitor.model.series import Stream, Streams
from monitor.model.times import HOUR_MS, LATEST_MS, MINUTE_MS, SECOND_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.replay import state_of
from monitor.store import alerts, history, judging, last_readings, outbox
from monitor.store.database import Transaction
from monitor.store.judging import Observations, Request
from monitor.store.last_readings import LastReadings

log = logging.getLogger(__name__)

_LINKS_A_TRANSACTION = 100
_LOOK_AGAIN_MS = 10 * SECOND_MS
_LONGEST_WAIT_MS = 30 * MINUTE_MS  # of a calm row: its bin, a gap, and the spread of a large fleet

_REST_MS_A_THOUSAND_LINKS = 500


class _Overdue:
    """The search walks every link, so a large fleet's is made only every few seconds."""

    def __init__(self) -> None:
        self._resting_ms = range(0)

    def links(self, fleet: Fleet, tx: Transaction, listening: Listening) -> list[int]:
        today_ms, least_ms = listening.now_ms, silent_after_ms(fleet.settings.alerts)
        if today_ms - listening.since_ms <= least_ms or today_ms in self._resting_ms:
            return []
        thousands = len(fleet.inventory().by_id) // 1000
        self._resting_ms = range(today_ms, today_ms + thousands * _REST_MS_A_THOUSAND_LINKS)
        return judging.overdue_links(tx, today_ms, least_ms)


def judge_live(fleet: Fleet, listening: Listening) -> dict[str, Observations]:
    """Judge each link that is due or overdue. Returns what is now known of those."""
    with fleet.database.read() as tx:
        keys = judging.waiting_links(tx, Origin.LIVE, listening.now_ms)
        keys = list(dict.fromkeys(keys + fleet.kept(_Overdue).links(fleet, tx, listening)))
    if not keys:
        return {}
    by_key = fleet.inventory().by_key
    observed: dict[str, Observations] = {}
    for first in range(0, len(keys), _LINKS_A_TRANSACTION):
        with fleet.database.write() as tx:
            claimed = judging.claim(tx, keys[first : first + _LINKS_A_TRANSACTION])
            judges, raised, cleared = _judge_group(
                fleet, tx, [by_key[k] for k in claimed], listening
            )
        observed |= {by_key[key].id: judge.observations for key, judge in judges.items()}
        for alert in raised:
            link_id = by_key[alert.link_key].id
            log.warning(
                "%s raised on %r %s: %s", alert.kind, link_id, alert.direction, alert.summary
            )
        for alert in cleared:
            log.info("%s cleared on %r %s", alert.kind, by_key[alert.link_key].id, alert.direction)
    return observed


def count_due(fleet: Fleet) -> int:
    with fleet.database.read() as tx:
        return len(judging.waiting_links(tx, Origin.LIVE, now_ms()))


def _judge_group(
    fleet: Fleet, tx: Transaction, group: list[Link], listening: Listening
) -> tuple[dict[int, Judge], list[Alert], list[Alert]]:
    """Returns the judges, and the alerts raised and cleared."""
    keys, settings = [link.key for link in group], fleet.settings.alerts
    requests, newest = judging.requests(tx, keys, Origin.LIVE), last_readings.read(tx, keys)
    memories, open_alerts = judging.read_memories(tx, keys), alerts.open_by_link(tx, keys)
    judges = {}
    for link in group:
        if link.retired:
            judging.stop_waiting_for(tx, link.key)
        else:
            memory = memories.get(link.key)
            judges[link.key] = Judge(link, settings, listening, memory, open_alerts[link.key])

    starts_ms = {
        key: start_ms
        for key, judge in judges.items()
        if (start_ms := _first_unjudged_ms(key, judge, requests.get(key), newest)) is not None
    }
    for key, streams in _read_from(tx, starts_ms).items():
        # A new TSL can pair with an RSL from a little before it.
        judges[key].advance(streams, starts_ms[key] - PAIRING_WINDOW_MS, LATEST_MS)
    for key, judge in judges.items():
        _check_clock(tx, key, judge, newest)

    changed = [alert for judge in judges.values() for alert in judge.changed]
    raised = [alert for alert in changed if alert.id is None]
    cleared = [alert for alert in changed if alert.cleared_at_ms is not None]
    alerts.save(tx, changed)
    outbox.note_changes(tx, changed)
    judging.save_states(tx, {key: state_of(judge) for key, judge in judges.items()})
    judging.finish(tx, requests.values())
    _follow_recoveries(tx, judges, listening.now_ms, silent_after_ms(settings))
    return judges, raised, cleared


def _follow_recoveries(
    tx: Transaction, judges: Mapping[int, Judge], today_ms: int, longest_gap_ms: int
) -> None:
    """To a collector that did not see the outage, the levels that end it are calm, and wait."""
    due_ms = {
        key: max(up_ms, today_ms + _LOOK_AGAIN_MS)
        for key, judge in judges.items()
        if (up_ms := judge.back_up_at_ms) is not None and today_ms < up_ms + longest_gap_ms
    }
    judging.request(tx, {key: judges[key].judged_ms for key in due_ms}, Origin.LIVE, due_ms)


def _first_unjudged_ms(
    key: int, judge: Judge, request: Request | None, newest: LastReadings
) -> int | None:
    """Calm rows ask for nothing, so they are found from where each direction was left."""
    times_ms = [] if request is None else [request.from_ms]
    for direction in Direction:
        last, judged_ms = newest.get((key, _stream(direction))), judge.judged_ms_of(direction)
        if last is not None and last.time_ms > judged_ms:
            asked_ms = last.time_ms if request is None else min(request.from_ms, last.time_ms)
            times_ms.append(max(judged_ms, asked_ms - _LONGEST_WAIT_MS))
    return min(times_ms, default=None)


def _read_from(tx: Transaction, starts_ms: Mapping[int, int]) -> dict[int, Streams]:
    # Grouped by hour, so that one link's late row does not widen the read for all.
    by_hour: defaultdict[int, list[int]] = defaultdict(list)
    for key, start_ms in starts_ms.items():
        by_hour[start_ms // HOUR_MS].append(key)
    streams: dict[int, Streams] = {}
    for keys in by_hour.values():
        from_ms = min(starts_ms[key] for key in keys) - 2 * PAIRING_WINDOW_MS
        streams |= history.read_streams(tx, keys, from_ms, LATEST_MS)
    return streams


def _check_clock(tx: Transaction, key: int, judge: Judge, newest: LastReadings) -> None:
    arrivals_ms = {
        direction: last.arrived_ms
        for direction in Direction
        if (last := newest.get((key, _stream(direction)))) is not None
        and last.arrived_ms is not None
    }
    awaited = {
        direction
        for direction in arrivals_ms
        if newest[key, _stream(direction)].time_ms == judge.observations[direction].time_ms
    }
    for direction in awaited:
        judge.note_arrival(direction, arrivals_ms[direction])
    judge.check_clock()
    # A reading that newer samples have overtaken no longer tells when the link was last heard.
    given_up = [
        (key, _stream(direction), arrived_ms)
        for direction, arrived_ms in arrivals_ms.items()
        if direction not in awaited or judge.observations[direction].is_silent
    ]
    last_readings.stop_waiting(tx, given_up)


def _stream(direction: Direction) -> Stream:
    return Stream.readings_at(direction.receiver)
