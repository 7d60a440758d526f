"""The whole fleet's status as arrays: what `status` gives link by link, many times faster."""

import threading
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from monitor.compare import margins
from monitor.compare.pairing import newest_tsl_dbm
from monitor.compare.watch import silent_after_ms
from monitor.inventory.revisions import Link
from monitor.model.alerts import Alert
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation
from monitor.model.observation import LastNumbers, Observation
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Stream, Times
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.status import fresh_for_ms, is_stale
from monitor.store import alerts, judging, last_readings
from monitor.store.judging import Observations

_FADING_DB = 5.0
_LARGE_FLEET = 1000
_RECEIVERS = [int(Stream.readings_at(each.receiver)) for each in Direction]


@dataclass(frozen=True, slots=True)
class Designs:
    """Kept for as long as no design changes, so its identity can key other caches."""

    inventory: Inventory
    links: list[Link]
    keys: Times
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
    margin_db: Floats
    clear_sky_margin_db: Floats
    fade_depth_db: Floats
    erosion_db: Floats
    alerts: list[Alert]  # the open ones


class _Judged(NamedTuple):
    """The numbers of an Observation, or arrays of those of many."""

    time_ms: Any
    state: Any
    rsl_dbm: Any
    tsl_dbm: Any
    snr_db: Any
    clear_sky_rsl_dbm: Any
    clear_sky_loss_db: Any
    erosion_db: Any
    fresh_for_ms: Any

    @classmethod
    def of(cls, seen: Observation, least_ms: int) -> "_Judged":
        return cls(
            *(seen.time_ms, seen.state, seen.rsl_dbm, seen.tsl_dbm, seen.snr_db),
            *(seen.clear_sky_rsl_dbm, seen.clear_sky_loss_db),
            seen.erosion.erosion_db if seen.erosion else None,
            fresh_for_ms(seen, least_ms),
        )


class _Cache:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.designs: Designs | None = None
        self.stamps: dict[int, int] = {}
        self.judged = np.empty((0, 2, len(_Judged._fields)))  # by link key and direction
        self.snapshot: Snapshot | None = None
        self.taken_ms = 0

    def note(self, changed: dict[int, Observations], size: int, least_ms: int) -> None:
        if (lacking := size - len(self.judged)) > 0:
            nothing = np.array(_Judged.of(Observation(), least_ms), float)
            self.judged = np.concatenate([self.judged, np.tile(nothing, (lacking, 2, 1))])
        for key, own in changed.items():
            self.judged[key] = np.array([_Judged.of(own[d], least_ms) for d in Direction], float)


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
    keys = np.array([link.key for link in links], np.int64)
    return Designs(inventory, links, keys, Expectation(**columns), inventory.unchanged_ms(today_ms))


def _take(fleet: Fleet, cache: _Cache, designs: Designs, today_ms: int) -> Snapshot:
    with fleet.database.read() as tx:
        stamps = judging.read_stamps(tx)
        changed = [key for key, stamp in stamps.items() if cache.stamps.get(key) != stamp]
        observations = judging.read_observations(tx, changed)
        readings = last_readings.read_numbers(tx)
        open_alerts = alerts.find(tx, include_cleared=False)
    keys, streams = readings[:, :2].T.astype(int)
    size = 1 + max(max(stamps, default=0), keys.max(initial=0), designs.keys.max(initial=0))
    cache.note(observations, size, silent_after_ms(fleet.settings.alerts))
    cache.stamps = stamps
    seen = _Judged(*cache.judged[designs.keys].reshape(-1, len(_Judged._fields)).T)
    by_key = np.full((size, 2, len(LastNumbers._fields)), np.nan)
    by_key[keys, streams] = readings[:, 2:]
    own, far = (
        LastNumbers(*by_key[designs.keys][:, ends].reshape(-1, len(LastNumbers._fields)).T)
        for ends in (_RECEIVERS, _RECEIVERS[::-1])
    )
    is_read = own.time_ms >= np.nan_to_num(seen.time_ms)
    time_ms = np.where(is_read, own.time_ms, seen.time_ms)
    rsl_dbm = np.where(is_read, own.rsl_dbm, seen.rsl_dbm)
    paired_dbm = newest_tsl_dbm(own.time_ms, seen.time_ms, seen.tsl_dbm, far)
    tsl_dbm = np.where(is_read, paired_dbm, seen.tsl_dbm)
    clear_sky = seen.clear_sky_rsl_dbm, seen.clear_sky_loss_db
    return Snapshot(
        designs=designs,
        time_ms=time_ms,
        stale=is_stale(today_ms - time_ms, seen.fresh_for_ms),
        no_signal=np.where(is_read, own.state, seen.state) == State.NO_SIGNAL,
        rsl_dbm=rsl_dbm,
        tsl_dbm=tsl_dbm,
        snr_db=np.where(is_read, own.snr_db, seen.snr_db),
        margin_db=margins.margin_db(rsl_dbm, tsl_dbm, designs.expected).round(3),
        clear_sky_margin_db=margins.clear_sky_margin_db(*clear_sky, designs.expected).round(3),
        fade_depth_db=margins.fade_depth_db(rsl_dbm, tsl_dbm, *clear_sky),
        erosion_db=seen.erosion_db,
        alerts=open_alerts,
    )
