"""Serve the MQTT sessions that fall to this process: its own, and those of dead ones."""

import asyncio
import logging
from collections.abc import Iterable

from prometheus_client import CollectorRegistry
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from monitor.collect.mqtt.collector import MqttCollector
from monitor.collect.sink import ReadingSink
from monitor.service.member import Member
from monitor.settings.mqtt import MqttSettings

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.1


def group_of(settings: MqttSettings) -> str:
    broker = f"{settings.host}:{settings.broker_port}"
    return f"{broker}/{settings.share_group}" if settings.share_group else broker


class MqttSessions(Collector):
    def __init__(self, settings: MqttSettings, sink: ReadingSink, member: Member) -> None:
        self._settings, self._sink, self._member = settings, sink, member
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._renew_own()

    @property
    def problem(self) -> str | None:
        """A process that stands by for another with the same client id has none."""
        is_ours = self._settings.client_id in self._member.shares.mqtt_client_ids()
        return self._own.problem if is_ours else None

    def collect(self) -> Iterable[Metric]:
        return self._registry.collect()

    async def run(self) -> None:
        try:
            while True:
                wanted = self._member.shares.mqtt_client_ids()
                await self._stop(self._tasks.keys() - wanted)
                for client_id in wanted - self._tasks.keys():
                    self._tasks[client_id] = asyncio.create_task(self._collector(client_id).run())
                await asyncio.sleep(_LOOK_EVERY_S)
        finally:
            await self._stop(set(self._tasks))

    def _collector(self, client_id: str) -> MqttCollector:
        if client_id == self._settings.client_id:
            return self._own
        log.info("Taking over the MQTT session %r, whose process has gone.", client_id)
        settings = self._settings.model_copy(update={"client_id": client_id})
        return MqttCollector(settings, self._sink, CollectorRegistry())

    async def _stop(self, client_ids: set[str]) -> None:
        for client_id in client_ids:
            self._tasks[client_id].cancel()
        for client_id in client_ids:
            await asyncio.wait([self._tasks[client_id]])
            del self._tasks[client_id]
            if client_id == self._settings.client_id:
                self._renew_own()

    def _renew_own(self) -> None:
        """A collector runs only once."""
        self._registry = CollectorRegistry()
        self._own = MqttCollector(self._settings, self._sink, self._registry)
