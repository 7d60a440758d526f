"""Wire the parts together, run them, and stop them in order."""

import asyncio
import gc
import logging
import secrets
import signal
import socket
import sys
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial

from prometheus_client import CollectorRegistry, ProcessCollector, disable_created_metrics
from prometheus_client.metrics_core import CounterMetricFamily, Metric
from prometheus_client.registry import Collector

from monitor import __version__
from monitor.collect.snmp.collector import SnmpCollector
from monitor.model.errors import UnavailableError
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.live import judge_live
from monitor.service import jobs
from monitor.service.clock import Clock
from monitor.service.http import HttpServer, create_health_app, url_of
from monitor.service.member import Member
from monitor.service.notifying import send_notifications
from monitor.service.sessions import MqttSessions, group_of
from monitor.service.writer import Unhurried, Writer
from monitor.store.database import Database
from monitor.store.leases import Holder, Role
from monitor.web.app import create_app
from monitor.web.context import Context
from monitor.web.statistics_metrics import StatisticsMetrics

log = logging.getLogger(__name__)

# Every job may be stuck on the database at once, and the spool must still get a thread.
_THREADS = 32
# SQLite gives up the interpreter for each row, and waits this long for it while others compute.
_SWITCH_THREADS_S = 0.0005

_Job = Callable[[], Coroutine[None, None, None]]


@dataclass(frozen=True, slots=True)
class Duties:
    roles: frozenset[Role] = frozenset(Role)
    regions: frozenset[str] = frozenset()  # folded to lower case


EVERYTHING = Duties()


async def serve(fleet: Fleet, listener: socket.socket, duties: Duties) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_THREADS))
    sys.setswitchinterval(_SWITCH_THREADS_S)
    stop = stop_on_signals()
    async with running_service(fleet, listener, duties=duties):
        await stop.wait()


def stop_on_signals() -> asyncio.Event:
    """The first signal asks for a clean stop. A second one ends the process at once."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()

    def handle(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        loop.call_soon_threadsafe(stop.set)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop


@asynccontextmanager
async def running_service(
    fleet: Fleet, listener: socket.socket, notice: str | None = None, duties: Duties = EVERYTHING
) -> AsyncIterator[None]:
    with ExitStack() as locks:
        for role in sorted(duties.roles - {Role.WEB}):
            locks.enter_context(fleet.database.alone_in(role))
        inventory = await asyncio.to_thread(fleet.inventory)
        parts = _Parts(fleet, _holder(fleet, listener, duties), notice)
        gc.freeze()  # or every full collection walks all the links
        member, writer, server = parts.member, parts.writer, parts.server
        if writer is not None:
            writer.use(inventory)
            await asyncio.to_thread(writer.spool.scan)
        await member.renew()
        async with asyncio.TaskGroup() as group:
            group.create_task(server.serve([listener]))
            leasing = group.create_task(member.run())
            writing = [group.create_task(writer.run())] if writer else []
            tasks = [group.create_task(job()) for job in parts.jobs]
            _announce(fleet, listener, duties, len(inventory.by_id))
            yield
            log.info("Stopping.")
            server.should_exit = True
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            if writer is not None:
                writer.close()
            await asyncio.gather(*writing)
            leasing.cancel()
        if parts.write_problem() is None:
            if parts.snmp is not None:
                with suppress(UnavailableError):  # before the lease ends, and another takes over
                    await jobs.store_bindings(fleet, parts.snmp)
            if Role.COMPARE in duties.roles:
                with suppress(UnavailableError):  # the next start judges what is left
                    await asyncio.to_thread(judge_live, fleet, member.listening())
            await member.leave()
    log.info("Stopped.")


class _Parts:
    def __init__(self, fleet: Fleet, holder: Holder, notice: str | None) -> None:
        self._fleet, self._registry, self._clock = fleet, CollectorRegistry(), Clock()
        disable_created_metrics()  # type: ignore[no-untyped-call]
        ProcessCollector(registry=self._registry)
        self._registry.register(_DatabaseErrors(fleet.database))
        self.member = Member(fleet, holder, self._clock, self._registry)
        self.jobs: list[_Job] = [partial(jobs.watch_clock, self._clock)]
        self.snmp: SnmpCollector | None = None
        self.writer = self._add_collect() if Role.COLLECT in holder.roles else None
        if Role.COMPARE in holder.roles:
            self._add_compare()
        context = partial(
            Context,
            fleet,
            self._registry,
            self.member.listening_now,
            self.write_problem,
            notice,
            warnings=self._warnings,
        )
        if Role.WEB in holder.roles:
            statistics = StatisticsMetrics(fleet)
            self.jobs.append(statistics.run)
            self.server = HttpServer(create_app(context(extra_metrics=statistics.texts)))
        else:
            self.server = HttpServer(create_health_app(context()))

    def write_problem(self) -> str | None:
        return (self.writer and self.writer.trouble.problem) or self.member.trouble.problem

    def _warnings(self) -> list[str]:
        found = [*self.member.absences(), self._clock.problem]
        if self.writer and (count := self.writer.spool.readings):
            found.append(f"{count:,} readings wait in the spool.")
        if self.writer and self.writer.spool_trouble.problem:
            found.append("The spool is full or cannot be used. The log says why.")
        return list(filter(None, found))

    def _add_collect(self) -> Writer:
        fleet, member, settings = self._fleet, self.member, self._fleet.settings
        writer = Writer(fleet, self._registry, member.tell_of_a_step)
        member.stored_until_ms = writer.stored_until_ms
        snmp = self.snmp = SnmpCollector(settings.snmp, Unhurried(writer), self._registry)
        self.jobs += [
            partial(jobs.follow_inventory, fleet, writer, snmp, member),
            partial(jobs.remember_bindings, fleet, snmp),
            partial(jobs.poll_fades_faster, fleet, snmp),
            snmp.run,
        ]
        if settings.mqtt is not None:
            sessions = MqttSessions(settings.mqtt, writer, member)
            self._registry.register(sessions)
            member.mqtt_problem = lambda: sessions.problem
            self.jobs.append(sessions.run)
        return writer

    def _add_compare(self) -> None:
        self.jobs += [
            partial(jobs.judge_readings, self._fleet, self.member),
            partial(jobs.keep_up_history, self._fleet, self.member, self._clock),
            partial(send_notifications, self._fleet, self._registry),
        ]


class _DatabaseErrors(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterable[Metric]:
        meaning = "Times that the database could not be read or written."
        return [CounterMetricFamily("fadewatch_database_errors", meaning, self._database.errors)]


def _holder(fleet: Fleet, listener: socket.socket, duties: Duties) -> Holder:
    mqtt = fleet.settings.mqtt if Role.COLLECT in duties.roles else None
    return Holder(
        token=secrets.token_hex(8),
        name=f"{socket.gethostname()}:{listener.getsockname()[1]}",
        roles=duties.roles,
        regions=duties.regions,
        started_ms=now_ms(),
        mqtt_group=group_of(mqtt) if mqtt else None,
        mqtt_client_id=mqtt.client_id if mqtt else None,
    )


def _announce(fleet: Fleet, listener: socket.socket, duties: Duties, link_count: int) -> None:
    log.info(
        "Fadewatch %s serves %s and watches %d links in %s.",
        *(__version__, url_of(listener), link_count, fleet.database.name),
    )
    if duties != EVERYTHING:
        regions = f" Regions: {', '.join(sorted(duties.regions))}." if duties.regions else ""
        log.info("Roles: %s.%s", ", ".join(sorted(duties.roles)), regions)
    if not link_count:
        log.info("Add links with `fadewatch links import FILE`; no restart is needed.")
