"""Take readings from the collectors, and commit them in batches."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge

from monitor.model.errors import UnavailableError
from monitor.model.readings import Reading
from monitor.model.series import Stream
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.live import store_live
from monitor.service.trouble import Trouble

log = logging.getLogger(__name__)

MOST_QUEUED = 200_000
_MOST_A_BATCH = 5000
_GATHER_S = 0.05  # a commit costs the same for one reading as for hundreds
_ENOUGH_FOR_A_BATCH = 20  # an MQTT 3.1.1 broker may send no more until these are acknowledged
_RETRY_S = 2.0
_LOOK_AGAIN_S = 0.2
_MISSES_REMEMBERED = 10_000

_Entry = tuple[Sequence[Reading], asyncio.Future[None]]


class Writer:
    """The collectors' ReadingSink."""

    def __init__(self, fleet: Fleet, registry: CollectorRegistry) -> None:
        self._fleet = fleet
        self._queue: deque[_Entry] = deque()
        self._queued = 0
        self._is_dropping = self._is_closing = False
        self._has_work = asyncio.Event()
        self._inventory = Inventory()
        self._missed_at_s: dict[str, float] = {}
        self.committed = asyncio.Event()
        self.trouble = Trouble("Storing readings")
        self._results = Counter(
            "fadewatch_readings_total",
            "Readings from the collectors: stored, duplicate or dropped.",
            ["result"],
            registry=registry,
        )
        for result in ("stored", "duplicate", "dropped"):
            self._results.labels(result)
        Gauge(
            "fadewatch_queued_readings", "Readings that wait for the database.", registry=registry
        ).set_function(lambda: self._queued)

    def submit(self, readings: Sequence[Reading]) -> asyncio.Future[None]:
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
        self._queue.append((readings, future))
        self._queued += len(readings)
        self._has_work.set()
        return future

    async def knows_link(self, link: str) -> bool:
        """Looks again on a miss, so that a link can be used the moment that it is imported."""
        is_old = time.monotonic() - self._missed_at_s.get(link, -_LOOK_AGAIN_S) > _LOOK_AGAIN_S
        if is_old and link not in self._inventory.by_id:
            self.use(await asyncio.to_thread(self._fleet.inventory))
            if len(self._missed_at_s) > _MISSES_REMEMBERED:
                self._missed_at_s.clear()
            self._missed_at_s[link] = time.monotonic()
        return link in self._inventory.by_id

    def use(self, inventory: Inventory) -> None:
        self._inventory = inventory

    def close(self) -> None:
        """Make `run` return once the queue is empty, or the database has refused it."""
        self._is_closing = True
        self._has_work.set()

    async def run(self) -> None:
        while self._queue or not self._is_closing:
            await self._has_work.wait()
            if self._queued < _ENOUGH_FOR_A_BATCH:
                await asyncio.sleep(_GATHER_S)
            if not self._queue:
                self._has_work.clear()
                continue
            with self.trouble.caught():
                await self._commit_batch()
            if self.trouble.problem is not None:
                if self._is_closing:
                    log.error("%d readings could not be stored before stopping.", self._queued)
                    return
                await asyncio.sleep(_RETRY_S)

    async def _commit_batch(self) -> None:
        rows: list[tuple[Stream, Reading]] = []
        entries = 0
        for readings, _ in self._queue:
            rows += [(Stream.readings_at(reading.end), reading) for reading in readings]
            entries += 1
            if len(rows) >= _MOST_A_BATCH:
                break
        added = await asyncio.to_thread(store_live, self._fleet, rows)
        self._results.labels("stored").inc(added.new)
        self._results.labels("duplicate").inc(added.duplicates)
        self._queued -= len(rows)
        self._is_dropping = False
        for _ in range(entries):
            if not (future := self._queue.popleft()[1]).done():
                future.set_result(None)
        self.committed.set()
