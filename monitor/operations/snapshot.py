"""The whole fleet's status as arrays: what `status` gives link by link, many times faster."""

import threading
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from monitor.compare import margins
from monitor.compare.pairing import newest_sample
from monitor.compare.watch import silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation
from monitor.model.observation import Observation
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Stream
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.status import is_stale
from monitor.store import alerts, judging, last_readings
from monitor.store.judging import Observations

_FADING_DB = 5.0
_LARGE_FLEET = 1000
_STREAMS = [
    (each, int(Stream.readings_at(each.receiver)), int(Stream.readings_at(each.sender)))
    for each in Direction
]


@dataclass(frozen=True, slots=True)
class Designs:
    """Kept for as long as no design changes, so its identity can key other caches."""

    inventory: Inventory
    links: list[Link]
    expected: Expectation  # with an array in each field
    in_force_ms: range


@dataclass(frozen=True, slots=True)
class Snapshot:
    """Arrays have two rows a link, a_to_b and then b_to_a. NaN is unknown."""

    designs: Designs
    time_ms: Floats
    stale: Mask
    no_signal: Mask
    rsl_dbm: Floats
    tsl_dbm: Floats
    snr_db: Floats
    modulation: tuple[str | None, ...]
    margin_db: Floats
    clear_sky_margin_db: Floats
    fade_depth_db: Floats
    erosion_db: Floats
    alerts: list[Alert]  # the open ones


class _Cache:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.designs: Designs | None = None
        self.stamps: dict[int, int] = {}
        self.observations: dict[int, Observations] = {}
        self.snapshot: Snapshot | None = None
        self.taken_ms = 0


def take_snapshot(fleet: Fleet, *, at_most_old_ms: float = 0) -> Snapshot:
    cache, inventory = fleet.kept(_Cache), fleet.inventory()
    with cache.lock:
        today_ms, designs = now_ms(), cache.designs
        if not (
            designs
            and designs.inventory.version >= inventory.version
            and today_ms in designs.in_force_ms
        ):
            designs = cache.designs = _designs(inventory, today_ms)
        elif cache.snapshot and 0 <= today_ms - cache.taken_ms < at_most_old_ms:
            return cache.snapshot
        cache.snapshot, cache.taken_ms = _take(fleet, cache, designs, today_ms), today_ms
        return cache.snapshot


def shared_snapshot(fleet: Fleet, ms_a_link: float = 1.0) -> Snapshot:
    """In a large fleet, screens and the collector share a look at the database for some seconds."""
    link_count = len(fleet.inventory().by_id)
    is_large = link_count >= _LARGE_FLEET
    return take_snapshot(fleet, at_most_old_ms=ms_a_link * link_count * is_large)


def fading_links(fleet: Fleet) -> set[str]:
    """The links that are deep enough in a fade to be worth polling faster."""
    now = shared_snapshot(fleet, 0.65)  # renewed sooner here, so that no screen waits for it
    rows = np.flatnonzero((now.fade_depth_db >= _FADING_DB) & ~now.stale)
    return {now.designs.links[row // 2].id for row in rows.tolist()}


def _designs(inventory: Inventory, today_ms: int) -> Designs:
    links = list(inventory.by_id.values())
    each = [
        link.revision_at(today_ms).prediction.expectation(d) for link in links for d in Direction
    ]
    columns: dict[str, Any] = {
        field.name: np.array([getattr(own, field.name) for own in each], float)
        for field in fields(Expectation)
        if field.name != "unknown"
    }
    return Designs(inventory, links, Expectation(**columns), inventory.unchanged_ms(today_ms))


def _take(fleet: Fleet, cache: _Cache, designs: Designs, today_ms: int) -> Snapshot:
    with fleet.database.read() as tx:
        stamps = judging.read_stamps(tx)
        changed = [key for key, _ in stamps.items() - cache.stamps.items()]
        cache.observations |= judging.read_observations(tx, changed)
        cache.stamps = stamps
        newest, open_alerts = last_readings.read(tx), alerts.find(tx, include_cleared=False)
    least_ms, nothing = (
        silent_after_ms(fleet.settings.alerts),
        dict.fromkeys(Direction, Observation()),
    )
    rows, modulations = [], []
    for link in designs.links:
        key = link.key
        observed = cache.observations.get(key, nothing)
        for direction, own, far in _STREAMS:
            seen = observed[direction]
            sample = newest_sample(seen, newest.get((key, own)), newest.get((key, far)))
            stale = is_stale(seen, sample[0], today_ms, least_ms)
            erosion_db = seen.erosion.erosion_db if seen.erosion else None
            rows.append(
                (*sample[:5], stale, seen.clear_sky_rsl_dbm, seen.clear_sky_loss_db, erosion_db)
            )
            modulations.append(sample[5])
    table = np.array(rows, float).reshape(-1, 9).T
    time_ms, state, rsl_dbm, tsl_dbm, snr_db, stale_rows, clear_rsl_dbm, clear_loss_db, erosion = (
        table
    )
    return Snapshot(
        designs=designs,
        time_ms=time_ms,
        stale=stale_rows == 1,
        no_signal=state == State.NO_SIGNAL,
        rsl_dbm=rsl_dbm,
        tsl_dbm=tsl_dbm,
        snr_db=snr_db,
        modulation=tuple(modulations),
        margin_db=margins.margin_db(rsl_dbm, tsl_dbm, designs.expected).round(3),
        clear_sky_margin_db=margins.clear_sky_margin_db(
            clear_rsl_dbm, clear_loss_db, designs.expected
        ).round(3),
        fade_depth_db=margins.fade_depth_db(rsl_dbm, tsl_dbm, clear_rsl_dbm, clear_loss_db),
        erosion_db=erosion,
        alerts=open_alerts,
    )
