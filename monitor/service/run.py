"""Wire the parts together, run them, and stop them in order."""

import asyncio
import logging
import signal
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from prometheus_client import CollectorRegistry, ProcessCollector, disable_created_metrics

from monitor import __version__
from monitor.collect.mqtt.collector import MqttCollector
from monitor.collect.snmp.collector import SnmpCollector
from monitor.compare.silence import Listening
from monitor.model.errors import UnavailableError
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.live import judge_live
from monitor.service import jobs
from monitor.service.http import HttpServer, url_of
from monitor.service.writer import Writer
from monitor.web.app import create_app
from monitor.web.context import Context

log = logging.getLogger(__name__)


async def serve(fleet: Fleet, listener: socket.socket) -> None:
    stop = stop_on_signals()
    async with running_service(fleet, listener):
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
    fleet: Fleet, listener: socket.socket, notice: str | None = None
) -> AsyncIterator[None]:
    settings, registry, started_ms = fleet.settings, CollectorRegistry(), now_ms()
    disable_created_metrics()  # type: ignore[no-untyped-call]
    ProcessCollector(registry=registry)
    inventory = await asyncio.to_thread(fleet.inventory)
    writer = Writer(fleet, registry)
    writer.use(inventory)
    snmp = SnmpCollector(settings.snmp, writer, registry)
    mqtt = MqttCollector(settings.mqtt, writer, registry) if settings.mqtt else None

    def listening() -> Listening:
        return Listening(started_ms, now_ms(), mqtt.problem if mqtt else None)

    context = Context(fleet, registry, listening, lambda: writer.trouble.problem, notice)
    server = HttpServer(create_app(context))
    endless = [
        jobs.follow_inventory(fleet, writer, snmp),
        jobs.judge_readings(fleet, writer, snmp, listening),
        jobs.keep_up_history(fleet),
        snmp.run(),
        *([mqtt.run()] if mqtt else []),
    ]
    async with asyncio.TaskGroup() as group:
        group.create_task(server.serve([listener]))
        writing = group.create_task(writer.run())
        tasks = [group.create_task(job) for job in endless]
        log.info(
            "Fadewatch %s serves %s and watches %d links in %s.",
            *(__version__, url_of(listener), len(inventory.by_id), fleet.database.name),
        )
        if not inventory.by_id:
            log.info("Add links with `fadewatch links import FILE`; no restart is needed.")
        yield
        log.info("Stopping.")
        server.should_exit = True
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        writer.close()
        await writing
    with suppress(UnavailableError):  # the next start judges what is left
        await asyncio.to_thread(judge_live, fleet, listening())
    log.info("Stopped.")
