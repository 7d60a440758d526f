"""Poll the fleet, and hand every reading to the sink."""

import asyncio
import contextlib
import logging
import sys
import time
from collections.abc import Mapping, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from prometheus_client import CollectorRegistry

from monitor.collect.sink import ReadingSink
from monitor.collect.snmp.binding import Binding
from monitor.collect.snmp.catalog import load_catalog
from monitor.collect.snmp.metrics import SnmpMetrics
from monitor.collect.snmp.radio import FAILURES_UNTIL_DEAD, Means, Radio, RadioKey
from monitor.collect.snmp.schedule import SHORTEST_GAP_S, FastLane, Schedule, group
from monitor.collect.snmp.targets import SnmpTarget
from monitor.collect.snmp.watch import Watch
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.bindings import Bound, LinkEnd
from monitor.model.readings import Reading
from monitor.settings.snmp import SnmpSettings

log = logging.getLogger(__name__)

# Polls start, and readings are handed over, in batches this far apart: waking up costs CPU too.
TICK_S = 0.1
_WANTED_DESCRIPTORS = 8192
_RESOLVER_THREADS = 16


class SnmpCollector:
    def __init__(
        self, settings: SnmpSettings, sink: ReadingSink, registry: CollectorRegistry
    ) -> None:
        """Raises InputError if one of the user's family files cannot be used."""
        self._settings = settings
        self._sink = sink
        # Its own threads, so that a slow resolver cannot hold up the rest of the service.
        self._resolver = ThreadPoolExecutor(_RESOLVER_THREADS, "snmp-resolver")
        self._means = Means(
            load_catalog(settings.families_dir),
            {
                name: Sessions(keys, settings.timeout_s)
                for name, keys in settings.credentials.items()
            },
            settings.retries,
            self._resolver,
        )
        self._metrics = SnmpMetrics(registry)
        self._targets: list[SnmpTarget] = []
        self._watches: dict[LinkEnd, Watch] = {}
        self._unstored: dict[LinkEnd, Bound] = {}
        self._radios: dict[RadioKey, Radio] = {}
        self._radios_of_link: dict[str, tuple[Radio, ...]] = {}
        self._fading: Set[str] = frozenset()
        self._schedule: Schedule[Radio] = Schedule(settings.interval_s)
        self._fast_lane: FastLane[Radio] = FastLane(
            settings.fast_interval_s, settings.max_fast_polls_per_s
        )
        self._polls: set[asyncio.Task[None]] = set()
        self._newcomers: list[Radio] = []
        self._readings: list[Reading] = []
        self._metrics.radios.set_function(lambda: len(self._radios))
        self._metrics.failing_radios.set_function(
            lambda: sum(radio.failures > 0 for radio in self._radios.values())
        )

    def set_targets(
        self, targets: Sequence[SnmpTarget], stored: Mapping[LinkEnd, Bound] | None = None
    ) -> None:
        """Ends that are new to this collector start from their binding in `stored`."""
        # Most changes to a large inventory touch no host, and rearranging it takes a while.
        if list(targets) == self._targets:
            return
        self._targets = list(targets)
        known, self._watches = self._watches, {}
        by_end = {(target.link, target.end): target for target in targets}
        watches_of: dict[RadioKey, list[Watch]] = {}
        radios: dict[RadioKey, Radio] = {}
        radios_of_link: dict[str, tuple[Radio, ...]] = {}
        fresh = set()
        for end, target in by_end.items():
            key = RadioKey.of(target)
            radio = radios.get(key) or self._radios.get(key) or Radio(key, self._means)
            radios[key] = radio
            watch = known.get(end)
            if watch is None or watch.target != target:
                if watch and watch.binding.address == target.address:  # only a new credential
                    binding = watch.binding
                else:
                    binding = Binding(target, stored.get(end) if stored else None)
                watch = Watch(target, self._metrics, binding)
                fresh.add(radio)
                radio.polled_at_s = float("-inf")
            self._watches[end] = watch
            watch.may_relay = (target.link, target.end.far) not in by_end
            watches_of.setdefault(key, []).append(watch)
            if radio not in (others := radios_of_link.get(target.link, ())):
                radios_of_link[target.link] = (*others, radio)
        for key, radio in radios.items():
            radio.set_watches(watches_of[key])
        self._radios, self._radios_of_link = radios, radios_of_link
        self._schedule.arrange(group(radios_of_link.values()), fresh, time.monotonic())
        self.set_fading(self._fading)
        # What has gone to another collector is for that one to store.
        waiting, self._unstored = self._unstored, {}
        for end in waiting:
            self._note_binding(end)

    def unstored_bindings(self, most: int) -> dict[LinkEnd, Bound]:
        """Bindings that have changed. They are offered until `mark_stored` is told of them."""
        return dict(islice(self._unstored.items(), most))

    def mark_stored(self, stored: Mapping[LinkEnd, Bound]) -> None:
        for end, bound in stored.items():
            if watch := self._watches.get(end):
                watch.binding.stored = bound
                self._note_binding(end)

    def _note_binding(self, end: LinkEnd) -> None:
        watch = self._watches.get(end)
        if watch and watch.binding.bound and watch.binding.bound != watch.binding.stored:
            self._unstored[end] = watch.binding.bound
        else:
            self._unstored.pop(end, None)

    def set_fading(self, links: Set[str]) -> None:
        self._fading = frozenset(links)
        if self._settings.fast_interval_s < self._settings.interval_s:
            known = sorted(link for link in links if link in self._radios_of_link)
            self._fast_lane.set_links(self._radios_of_link[link] for link in known)

    async def run(self) -> None:
        # A poll holds one socket. Dead radios have a share of their own, and delay nobody.
        descriptors = _raise_descriptor_limit()
        self._live_slots = asyncio.Semaphore(descriptors // 2)
        self._dead_slots = asyncio.Semaphore(descriptors // 4)
        try:
            while True:
                self._start_due_polls(time.monotonic())
                await asyncio.sleep(TICK_S)
                self._hand_over()
        finally:
            self._hand_over()
            await self._cancel_polls()
            self._resolver.shutdown(wait=False, cancel_futures=True)

    async def _cancel_polls(self) -> None:
        # Not in `run`: its frame outlives it in a traceback, and would hold a poll and its socket.
        for poll in self._polls:
            poll.cancel()
        await asyncio.gather(*self._polls, return_exceptions=True)

    def _start_due_polls(self, now_s: float) -> None:
        interval_s = self._settings.interval_s
        for radio, due_s in self._schedule.take_due(now_s):
            intervals_since_poll = (now_s - radio.polled_at_s) / interval_s
            # A poll that has only just begun, such as a fast one, stands in for this turn.
            is_overrun = radio.is_busy and intervals_since_poll > 0.5
            if not radio.failures and (missed := (now_s - due_s) // interval_s + is_overrun):
                self._metrics.missed.inc(missed)
            is_resting = intervals_since_poll < _intervals_of_rest(radio.failures)
            if not radio.is_busy and not is_resting:
                self._start(radio, due_s)
        while self._newcomers:
            if not (radio := self._newcomers.pop()).is_busy:
                self._start(radio, now_s)
        for radio in self._fast_lane.take_due(now_s):
            is_rested = now_s - radio.polled_at_s >= SHORTEST_GAP_S - TICK_S
            if is_rested and not radio.is_busy and radio.failures < FAILURES_UNTIL_DEAD:
                self._metrics.fast.inc()
                self._start(radio, now_s)

    def _start(self, radio: Radio, due_s: float) -> None:
        radio.is_busy = True
        radio.polled_at_s = time.monotonic()
        poll = asyncio.create_task(self._poll(radio, due_s))
        self._polls.add(poll)
        poll.add_done_callback(self._polls.discard)

    async def _poll(self, radio: Radio, due_s: float) -> None:
        try:
            async with self._dead_slots if radio.failures else self._live_slots:
                started_s = time.monotonic()
                if not radio.failures:
                    self._metrics.lag.set(started_s - due_s)
                watches = radio.watches
                readings = await radio.poll(due_s)
            self._metrics.duration.observe(time.monotonic() - started_s)
        finally:
            radio.is_busy = False
        if self._radios.get(radio.key) is radio:
            self._readings += readings
            for watch in watches:
                self._note_binding((watch.target.link, watch.target.end))
            if radio.watches is not watches:  # a link came while its radio was busy
                self._newcomers.append(radio)

    def _hand_over(self) -> None:
        readings, self._readings = self._readings, []
        if readings:
            try:
                self._sink.submit(readings).add_done_callback(_ignore_outcome)
            except Exception:
                log.exception("%d readings could not be handed to the store.", len(readings))


def _intervals_of_rest(failures: int) -> float:
    """A radio that stays dead is polled every second turn, and then every fourth."""
    if failures <= FAILURES_UNTIL_DEAD:
        return 0
    return 1.5 if failures == FAILURES_UNTIL_DEAD + 1 else 3.5


def _ignore_outcome(commit: asyncio.Future[None]) -> None:
    """The sink reports its own trouble, and a reading cannot be taken again."""
    if not commit.cancelled():
        commit.exception()


def _raise_descriptor_limit() -> int:
    if sys.platform == "win32":
        return 500  # what select() can watch
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _WANTED_DESCRIPTORS if hard < 0 else min(hard, _WANTED_DESCRIPTORS)
    if 0 <= soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        return resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return wanted
