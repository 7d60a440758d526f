"""Hold this process's lease, and follow the others'."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from prometheus_client import CollectorRegistry, Gauge

from monitor.compare.silence import Listening
from monitor.model.errors import UnavailableError
from monitor.model.times import DAY_MS, SECOND_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.service.clock import Clock
from monitor.service.shares import Shares, shares_subscription
from monitor.service.trouble import Trouble
from monitor.store import leases
from monitor.store.leases import Holder, Lease, Role

log = logging.getLogger(__name__)

_LEASE_INTERVALS = 1.5  # with the next look and the next poll, the work moves within three
_LONGEST_LEASE_S = 30.0
_LOOK_EVERY_S = 0.25
_RETRY_S = 1.0
_REGROUP_S = 15.0  # after an outage, the others get this long to renew theirs
_REMEMBERED_MS = 7 * DAY_MS
_LAGGING_MS = 15 * SECOND_MS


class Member:
    def __init__(
        self, fleet: Fleet, holder: Holder, clock: Clock, registry: CollectorRegistry
    ) -> None:
        self._database, self._clock = fleet.database, clock
        self._lease_s = min(_LEASE_INTERVALS * fleet.settings.snmp.interval_s, _LONGEST_LEASE_S)
        self._holder = holder
        self._since_ms, self._since_of_ms = clock.steady_since_ms, clock.steady_since_ms
        self._published_since_ms: int | None = None
        self._renew_at_s = self._regroup_until_s = 0.0
        self._renewing = asyncio.Lock()
        self._has_joined = False
        self.collects = Role.COLLECT in holder.roles
        self.shares = Shares(holder, [holder])
        self.trouble = Trouble("Renewing this process's lease")
        self.stored_until_ms: Callable[[], int] = now_ms
        self.mqtt_problem: Callable[[], str | None] = lambda: None
        count = Gauge(
            "fadewatch_processes", "Processes with a live lease.", ["role"], registry=registry
        )
        for role in Role:
            count.labels(role).set_function(self._counter_of(role))

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            if time.monotonic() >= self._renew_at_s:
                await self.renew()

    async def renew(self) -> None:
        async with self._renewing:
            started_s = time.monotonic()
            with self.trouble.caught():
                if not self._has_joined:
                    self._inherit(await asyncio.to_thread(self._succeed_predecessors))
                holder = self._own()
                self._see(await asyncio.to_thread(self._renew, holder))
                self._published_since_ms = holder.listening_since_ms
            self._renew_at_s = started_s + self._lease_s / 6
            if self.trouble.problem is not None:
                self._renew_at_s = time.monotonic() + min(_RETRY_S, self._lease_s / 6)
                self._regroup_until_s = time.monotonic() + _REGROUP_S

    async def tell_of_a_step(self) -> None:
        """Before readings from after a gap are stored, the others must know that it was ours."""
        if self._own().listening_since_ms != self._published_since_ms:
            await self.renew()

    async def look(self) -> None:
        self._see(await asyncio.to_thread(self._read))

    async def leave(self) -> None:
        """End the lease, so that the others take over at once."""
        with suppress(UnavailableError):
            await asyncio.to_thread(self._end, self._own())

    def listening(self) -> Listening:
        """For the comparison. Its time stands still while readings may be waiting somewhere."""
        own = self._own()
        others = [each for each in self.shares.having(Role.COLLECT) if each.token != own.token]
        collectors = [own, *others] if self.collects else others
        # With every collector gone, time stands at when the last one stopped.
        gone = [each for each in self.shares.gone if Role.COLLECT in each.roles]
        heard = collectors or sorted(gone, key=lambda each: each.stored_until_ms)[-1:] or [own]
        problems = [own.mqtt_problem, *(each.mqtt_problem for each in others)]
        return Listening(
            max(each.listening_since_ms for each in heard),
            min(self._clock.now_ms(), *(each.stored_until_ms for each in heard)),
            next(filter(None, [*problems, *self.absences()]), None),
        )

    def listening_now(self) -> Listening:
        """For posted readings, which need the true time. A lag must not pass for silence."""
        heard, time_ms = self.listening(), self._clock.now_ms()
        since_ms = time_ms if time_ms - heard.now_ms > _LAGGING_MS else heard.since_ms
        return Listening(since_ms, time_ms, heard.problem)

    def absences(self) -> list[str]:
        """Work that a process used to do, and none does now."""
        found = [
            f"No process has the role {role}."
            for role in (Role.COLLECT, Role.COMPARE)
            if not self.shares.having(role) and any(role in each.roles for each in self.shares.gone)
        ]
        if count := len(self.shares.unpolled_regions):
            found.append(f"The collectors of {count} region{'s' * (count > 1)} do not run.")
        return found

    def _counter_of(self, role: Role) -> Callable[[], float]:
        return lambda: len(self.shares.having(role))

    def _own(self) -> Holder:
        self._clock.now_ms()
        if self._since_of_ms != self._clock.steady_since_ms:
            self._since_ms = self._since_of_ms = self._clock.steady_since_ms
        return replace(
            self._holder,
            listening_since_ms=self._since_ms,
            stored_until_ms=self.stored_until_ms(),
            mqtt_problem=self.mqtt_problem(),
        )

    def _inherit(self, live: list[Holder]) -> None:
        """A collector that joins others has left no gap in the readings."""
        # A lease runs by the database's clock, so it can outlive its process and a step of ours.
        lately_ms = self._since_ms - _LONGEST_LEASE_S * SECOND_MS
        peers_ms = [
            each.listening_since_ms
            for each in live
            if Role.COLLECT in each.roles and each.stored_until_ms >= lately_ms
        ]
        self._since_ms = min(self._since_ms, max(peers_ms, default=self._since_ms))
        self._has_joined = True

    def _see(self, found: list[Lease]) -> None:
        before, own = self.shares, self._holder
        spared = before.live if time.monotonic() < self._regroup_until_s else ()
        tokens = {each.token for each in spared}
        others = [each for each in found if each.holder.token != own.token]
        live = [each.holder for each in others if each.is_live or each.holder.token in tokens]
        gone = [each.holder for each in others if each.holder not in live]
        self.shares = Shares(own, [own, *live], gone)
        was, now = ({each.name for each in view.live} for view in (before, self.shares))
        for name in sorted(was ^ now):
            log.info("The process at %s %s.", name, "takes part" if name in now else "has gone")
        for region in set(self.shares.unpolled_regions) - set(before.unpolled_regions):
            log.warning("No collector runs for region %r, so its radios are not polled.", region)

    def _succeed_predecessors(self) -> list[Holder]:
        """A process cannot still run at our address, or in our role on an SQLite file."""
        own, live = self._holder, []
        with self._database.write() as tx:
            for lease in leases.read(tx):
                other = lease.holder
                is_locked_out = self._database.path and other.roles & own.roles - {Role.WEB}
                if other.name == own.name or is_locked_out:
                    leases.renew(tx, replace(other, regions=frozenset()), 0)
                elif lease.is_live:
                    live.append(other)
        return live

    def _renew(self, holder: Holder) -> list[Lease]:
        with self._database.write() as tx:
            leases.renew(tx, holder, round(self._lease_s * SECOND_MS))
            found = leases.read(tx)
            spent = {each.holder.token for each in found if self._is_spent(each)}
            leases.remove(tx, spent)
        return [each for each in found if each.holder.token not in spent]

    def _is_spent(self, lease: Lease) -> bool:
        """An ended lease is kept for its regions, its MQTT session, and to show what is missing."""
        other, own = lease.holder, self._holder
        if lease.is_live or other.token == own.token or time.monotonic() < self._regroup_until_s:
            return False
        session = other.mqtt_group, other.mqtt_client_id
        if shares_subscription(other) and session != (own.mqtt_group, own.mqtt_client_id):
            return False
        is_replaced = other.roles <= own.roles and other.regions <= own.regions
        return is_replaced or lease.left_ms < -_REMEMBERED_MS

    def _read(self) -> list[Lease]:
        with self._database.read() as tx:
            return leases.read(tx)

    def _end(self, holder: Holder) -> None:
        with self._database.write() as tx:
            leases.renew(tx, holder, 0)
