"""Take readings from the collectors, and commit them in batches, or spool them until it can."""

import asyncio
import hashlib
import logging
import time
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter, Gauge

from monitor.model.errors import UnavailableError
from monitor.model.readings import Reading
from monitor.model.series import Stream
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.intake import store_live
from monitor.service.known_links import KnownLinks
from monitor.service.trouble import Trouble
from monitor.store.spool import Spool

log = logging.getLogger(__name__)

MOST_QUEUED = 200_000
STALL_S = 5.0  # a commit that takes longer goes on, but nothing waits for it
_MOST_A_BATCH = 5000
_GATHER_S = 0.05  # a commit costs the same for one reading as for hundreds
_UNHURRIED_GATHER_S = 0.5
_ENOUGH_FOR_A_BATCH = 20  # an MQTT 3.1.1 broker may send no more until these are acknowledged
_SPOOL_AFTER_S = 1.0
_RETRY_S = 2.0
_SCAN_EVERY_S = 5.0
_LOOK_AGAIN_S = 0.2


class _Entry(NamedTuple):
    readings: Sequence[Reading]
    future: asyncio.Future[None]
    arrived_ms: int
    arrived_s: float  # by the monotonic clock


def spool_of(fleet: Fleet) -> Spool:
    settings, database = fleet.settings.spool, fleet.database
    # By default each database has a folder of its own, so that none gets another's readings.
    beside = database.path and Path(f"{database.path}.spool")
    named = Path("fadewatch-spool", hashlib.sha256(database.name.encode()).hexdigest()[:12])
    return Spool((settings.folder or beside or named).absolute(), settings.max_mb * 1e6)


class Writer:
    """The ReadingSink of collectors that await the commit."""

    def __init__(
        self,
        fleet: Fleet,
        registry: CollectorRegistry,
        before_commit: Callable[[], Awaitable[None]] | None = None,
    ) -> None:
        self._fleet, self._before_commit = fleet, before_commit
        self._queue: deque[_Entry] = deque()
        self._queued = 0
        self._is_dropping = self._is_closing = False
        self._has_work = asyncio.Event()
        self._commit_at_s = self._retry_at_s = self._scan_at_s = 0.0
        self._attempt: asyncio.Task[None] | None = None
        self._links = KnownLinks(fleet)
        self.spool = spool_of(fleet)
        self.trouble = Trouble("Storing readings")
        self.spool_trouble = Trouble("Spooling readings")
        self._results = Counter(
            "fadewatch_readings_total",
            "Readings from the collectors: stored, duplicate, dropped or unknown_link.",
            ["result"],
            registry=registry,
        )
        for result in ("stored", "duplicate", "dropped", "unknown_link"):
            self._results.labels(result)
        for name, meaning, value in (
            ("queued_readings", "Readings that wait in memory.", lambda: self._queued),
            ("spooled_readings", "Readings that wait on disk.", lambda: self.spool.readings),
        ):
            Gauge(f"fadewatch_{name}", meaning, registry=registry).set_function(value)

    def submit(
        self, readings: Sequence[Reading], *, is_awaited: bool = True
    ) -> asyncio.Future[None]:
        future: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        if self._queued + len(readings) > MOST_QUEUED:
            if not self._is_dropping:
                log.error(
                    "%d readings wait for the database. Newer ones are dropped.", self._queued
                )
            self._is_dropping = True
            self._results.labels("dropped").inc(len(readings))
            future.set_exception(UnavailableError("The queue of readings is full."))
            future.exception()  # callers need not await it
            return future
        self._queued += len(readings)
        now_s, gather_s = time.monotonic(), _GATHER_S if is_awaited else _UNHURRIED_GATHER_S
        if self._queued >= (_ENOUGH_FOR_A_BATCH if is_awaited else _MOST_A_BATCH):
            gather_s = 0
        if not self._queue or now_s + gather_s < self._commit_at_s:
            self._commit_at_s = now_s + gather_s
            self._has_work.set()
        self._queue.append(_Entry(readings, future, now_ms(), now_s))
        return future

    async def knows_link(self, link: str) -> bool | None:
        return link in self._links.inventory.by_id or await self._links.look_for(link)

    def use(self, inventory: Inventory) -> None:
        self._links.use(inventory)

    def stored_until_ms(self) -> int:
        """All that arrived before this time is in the database."""
        with suppress(IndexError):  # asked from other threads too
            return self.spool.oldest_ms or self._queue[0].arrived_ms
        return now_ms()

    def close(self) -> None:
        """Make `run` return once the queue is stored or spooled, or both have failed."""
        self._is_closing = True
        self._has_work.set()

    async def run(self) -> None:
        while self._queue or not self._is_closing:
            if not self.spool.readings and time.monotonic() >= self._scan_at_s:
                await asyncio.to_thread(self.spool.scan)
                self._scan_at_s = time.monotonic() + _SCAN_EVERY_S
            if not self.spool.readings and self._may_try():
                await self._commit_queue()
                continue
            # New readings go behind the spooled ones: the comparison takes no row out of order.
            await self._spool_queue()
            if self._may_try() and (self._queue or not self._is_closing):
                await self._drain_spool()
            elif not self._is_closing:
                await self._wait_for_work(_LOOK_AGAIN_S)
            elif self._queue and self.spool_trouble.problem is not None:
                log.error("%d readings could not be stored before stopping.", self._queued)
                return
        if self.spool.readings:
            log.warning("%d readings wait in %s.", self.spool.readings, self.spool.folder)

    def _may_try(self) -> bool:
        is_idle = self._attempt is None or self._attempt.done()
        return is_idle and time.monotonic() >= self._retry_at_s

    async def _wait_for_work(self, longest_s: float) -> None:
        self._has_work.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(longest_s):
                await self._has_work.wait()

    async def _commit_queue(self) -> None:
        wait_s = self._commit_at_s - time.monotonic() if self._queue else _SCAN_EVERY_S
        if wait_s > 0 and not self._is_closing:
            await self._wait_for_work(wait_s)
        elif self._queue:
            readings, entries = self._first_batch()
            if await self._commit(readings, are_spooled=False):
                self._release(entries)

    async def _spool_queue(self) -> None:
        is_due = self._queue and time.monotonic() - self._queue[0].arrived_s >= _SPOOL_AFTER_S
        if is_due or self._is_closing:
            with self.spool_trouble.caught():
                for _ in range(len(self._queue) and self._queued // _MOST_A_BATCH + 1):
                    readings, entries = self._first_batch()
                    if readings:
                        await asyncio.to_thread(self.spool.add, readings, self._queue[0].arrived_ms)
                    self._release(entries)

    async def _drain_spool(self) -> None:
        try:
            readings, files = await asyncio.to_thread(self.spool.oldest, _MOST_A_BATCH)
            if await self._commit(readings, are_spooled=True):
                await asyncio.to_thread(self.spool.remove, files)
        except OSError as error:
            with self.spool_trouble.caught():
                raise UnavailableError(
                    f"Cannot empty the spool in {self.spool.folder}: {error.strerror}."
                ) from None
            self.spool.forget()

    async def _commit(self, readings: list[Reading], *, are_spooled: bool) -> bool:
        attempt = self._attempt = asyncio.create_task(self._store(readings, are_spooled))
        attempt.add_done_callback(lambda done: done.cancelled() or done.exception())
        with self.trouble.caught():
            if not (await asyncio.wait([attempt], timeout=STALL_S))[0]:
                raise UnavailableError(
                    f"The database {self._fleet.database.name} has not answered for {STALL_S:g} s. "
                    "It is locked, overloaded or cut off."
                )
            attempt.result()
            self.spool_trouble.problem = None
            return True
        self._retry_at_s = time.monotonic() + _RETRY_S
        return False

    async def _store(self, readings: list[Reading], are_spooled: bool) -> None:
        if self._before_commit is not None:
            await self._before_commit()
        lacking: list[Reading] = []
        in_use = self._links.inventory.by_id
        if are_spooled or not in_use.keys() >= {reading.link for reading in readings}:
            readings, lacking = await asyncio.to_thread(self._links.sort_out, readings)
        rows = [(Stream.readings_at(reading.end), reading) for reading in readings]
        added = await asyncio.to_thread(store_live, self._fleet, rows)
        self._results.labels("stored").inc(added.new)
        self._results.labels("duplicate").inc(added.duplicates)
        self._count_lacking(lacking)

    def _count_lacking(self, readings: list[Reading]) -> None:
        """What would have been rejected on arrival is no loss, and must not alarm as one."""
        if unknown := [each.link for each in readings if each.link in self._links.on_trust]:
            log.warning(
                "%d readings that came while the links could not be read are of unknown links, "
                "such as %r. Add them with `fadewatch links import`.",
                *(len(unknown), unknown[0]),
            )
            self._results.labels("unknown_link").inc(len(unknown))
        if lost := len(readings) - len(unknown):
            log.error("%d readings that waited are of links that the database lacks.", lost)
            self._results.labels("dropped").inc(lost)

    def _first_batch(self) -> tuple[list[Reading], int]:
        readings: list[Reading] = []
        entries = 0
        for entry in self._queue:
            if len(readings) >= _MOST_A_BATCH:
                break
            readings += entry.readings
            entries += 1
        return readings, entries

    def _release(self, entries: int) -> None:
        self._is_dropping = False
        for _ in range(entries):
            entry = self._queue.popleft()
            self._queued -= len(entry.readings)
            if not entry.future.done():
                entry.future.set_result(None)


class Unhurried:
    """The ReadingSink of collectors that do not await the commit, which can then be rarer."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer

    def submit(self, readings: Sequence[Reading]) -> asyncio.Future[None]:
        return self._writer.submit(readings, is_awaited=False)

    async def knows_link(self, link: str) -> bool | None:
        return await self._writer.knows_link(link)
