"""Store live readings, and say how soon each link needs judging."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from monitor.compare.calm import Triage, Urgency
from monitor.compare.clear_sky import BIN_MS
from monitor.compare.watch import silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Origin
from monitor.model.readings import Reading, State
from monitor.model.series import Series, Stream
from monitor.model.times import LATEST_MS, MINUTE_MS, SECOND_MS, now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.store import ingest, judging, last_readings, live_rows
from monitor.store.ingest import Added

# Every link's bins close in the same minute, so a large fleet's are spread over those that follow.
_SPREAD_FROM_LINKS = 200
_SPREAD_MS_A_LINK = 60
_LONGEST_SPREAD_MS = 9 * MINUTE_MS
_SPREAD_STEP_MS = 5 * SECOND_MS  # links that are judged together share one read


class _Intake:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.triage: defaultdict[int, Triage] = defaultdict(Triage)


def store_live(
    fleet: Fleet, rows: Iterable[tuple[Stream, Reading]], at_ms: int | None = None
) -> Added:
    """Rows of a link that has been retired meanwhile are still kept. `at_ms` is when they came."""
    inventory, intake, added = fleet.inventory(), fleet.kept(_Intake), Added()
    longest_gap_ms, arrived_ms = silent_after_ms(fleet.settings.alerts), at_ms or now_ms()
    checked: defaultdict[tuple[int, Stream], list[Reading]] = defaultdict(list)
    calm: list[tuple[Any, ...]] = []
    newest: list[tuple[Any, ...]] = []
    from_ms: dict[int, int] = {}
    due_ms: dict[int, int] = {}
    with intake.lock:
        try:
            for stream, reading in rows:
                link, urgency = _link_of(inventory, reading.link), Urgency.NOW
                if stream <= Stream.READINGS_AT_B:
                    design = link.revision_at(reading.time_ms).prediction.directions[
                        reading.end.receives
                    ]
                    triage = intake.triage[link.key]
                    urgency = triage.take(stream, reading, design.threshold_dbm, longest_gap_ms)
                if urgency is Urgency.NOW:
                    checked[link.key, stream].append(reading)
                    continue
                calm.append(row := live_rows.row_of(link.key, stream, reading))
                if reading.state <= State.INTERVAL:
                    newest.append(live_rows.last_reading_of(row))
                if urgency is not Urgency.NONE:
                    own_ms = _due_ms(link.key, len(inventory.by_id), arrived_ms, urgency)
                    from_ms[link.key] = min(from_ms.get(link.key, LATEST_MS), reading.time_ms)
                    due_ms[link.key] = min(due_ms.get(link.key, LATEST_MS), own_ms)
            with fleet.database.write() as tx:
                # Calm rows are newer than all before them, so only the others can be repeats.
                live_rows.add(tx, calm)
                batch = {key: Series.from_readings(own) for key, own in checked.items()}
                for key, stored in ingest.add_live(tx, batch, added).items():
                    newest += _last_readings(*key, checked[key], stored)
                last_readings.save(tx, newest, arrived_ms)
                judging.request(tx, from_ms, Origin.LIVE, due_ms)
        except BaseException:
            intake.triage.clear()  # it has seen rows that were not stored
            raise
    added.new += len(calm)
    return added


def _last_readings(
    link_key: int, stream: Stream, offered: list[Reading], stored: Series
) -> Iterator[tuple[Any, ...]]:
    """A repeat that was not stored must not show as the live level."""
    if stream <= Stream.READINGS_AT_B:
        first = {reading.time_ms: reading for reading in reversed(offered)}
        for time_ms in stored.time_ms[stored.state <= State.INTERVAL].tolist():
            yield live_rows.last_reading_of(live_rows.row_of(link_key, stream, first[time_ms]))


def _link_of(inventory: Inventory, link_id: str) -> Link:
    return inventory.by_id.get(link_id) or next(
        link for link in inventory.by_key.values() if link.id == link_id
    )


def _due_ms(link_key: int, link_count: int, arrived_ms: int, urgency: Urgency) -> int:
    if link_count < _SPREAD_FROM_LINKS:
        return 0
    spread_ms = min(link_count * _SPREAD_MS_A_LINK, _LONGEST_SPREAD_MS)
    steps = link_key % (spread_ms // _SPREAD_STEP_MS)
    # By then a healthy far end has closed a bin, and one judging has served both.
    wait_ms = BIN_MS if urgency is Urgency.LATER else 0
    return (arrived_ms // _SPREAD_STEP_MS + 1 + steps) * _SPREAD_STEP_MS + wait_ms
