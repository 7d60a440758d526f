"""Store live readings, and judge what has been stored."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping

from monitor.alerts.judge import Judge
from monitor.compare.pairing import PAIRING_WINDOW_MS
from monitor.compare.silence import Listening
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert, Origin
from monitor.model.readings import Reading
from monitor.model.series import Series, Stream, Streams
from monitor.model.times import HOUR_MS, LATEST_MS
from monitor.operations.fleet import Fleet
from monitor.operations.replay import state_of
from monitor.store import alerts, history, ingest, judging, links
from monitor.store.database import Transaction
from monitor.store.ingest import Added
from monitor.store.judging import Observations, Request
from monitor.store.statements import in_groups

log = logging.getLogger(__name__)

_LINKS_A_TRANSACTION = 200


def store_live(fleet: Fleet, rows: Iterable[tuple[Stream, Reading]]) -> Added:
    """Rows of a link that has been retired meanwhile are still kept."""
    inventory = fleet.inventory()
    grouped: defaultdict[tuple[int, Stream], list[Reading]] = defaultdict(list)
    for stream, reading in rows:
        link = inventory.by_id.get(reading.link) or next(
            link for link in inventory.by_key.values() if link.id == reading.link
        )
        grouped[link.key, stream].append(reading)
    added = Added()
    with fleet.database.write() as tx:
        ingest.add_live(tx, {key: Series.from_readings(own) for key, own in grouped.items()}, added)
    return added


def judge_live(fleet: Fleet, listening: Listening) -> dict[str, Observations]:
    """Judge each link that has new rows or is overdue. Returns what is now known of those."""
    with fleet.database.read() as tx:
        keys = {
            *judging.waiting_links(tx, Origin.LIVE),
            *judging.overdue_links(tx, listening.now_ms),
        }
    by_key = fleet.inventory().by_key
    observed = {}
    for group in in_groups(keys, _LINKS_A_TRANSACTION):
        with fleet.database.write() as tx:
            judges = _judge_group(fleet, tx, [by_key[key] for key in group], listening)
        for key, judge in judges.items():
            observed[by_key[key].id] = judge.observations
            for alert in judge.changed:
                _log(by_key[key], alert)
    return observed


def _judge_group(
    fleet: Fleet, tx: Transaction, group: list[Link], listening: Listening
) -> dict[int, Judge]:
    keys = [link.key for link in group]
    links.lock(tx, keys)
    requests = judging.requests(tx, keys, Origin.LIVE)
    memories, open_alerts = judging.read_memories(tx, keys), alerts.open_by_link(tx, keys)
    streams = _read_new_rows(tx, requests)
    judges = {}
    for link in group:
        key = link.key
        if link.retired:
            judging.stop_waiting_for(tx, key)
            continue
        judge = Judge(link, fleet.settings.alerts, listening, memories.get(key), open_alerts[key])
        if key in requests:
            # A new TSL can pair with an RSL from a little before it.
            judge.advance(streams[key], requests[key].from_ms - PAIRING_WINDOW_MS, LATEST_MS)
        judge.check_clock()
        alerts.save(tx, judge.changed)
        judges[key] = judge
    judging.save_states(tx, {key: state_of(judge) for key, judge in judges.items()})
    judging.finish(tx, requests.values())
    return judges


def _read_new_rows(tx: Transaction, requests: Mapping[int, Request]) -> dict[int, Streams]:
    # Grouped by hour, so that one link's late row does not widen the read for all.
    by_hour: defaultdict[int, list[int]] = defaultdict(list)
    for key, request in requests.items():
        by_hour[request.from_ms // HOUR_MS].append(key)
    streams: dict[int, Streams] = {}
    for keys in by_hour.values():
        from_ms = min(requests[key].from_ms for key in keys) - 2 * PAIRING_WINDOW_MS
        streams |= history.read_streams(tx, keys, from_ms, LATEST_MS)
    return streams


def _log(link: Link, alert: Alert) -> None:
    if alert.id is None:
        log.warning("%s raised on %r %s: %s", alert.kind, link.id, alert.direction, alert.summary)
    if alert.cleared_at_ms is not None:
        log.info("%s cleared on %r %s", alert.kind, link.id, alert.direction)
