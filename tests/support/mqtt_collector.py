"""Run the MQTT collector against a sink whose commits the test controls."""

import asyncio
import contextlib
import time

from prometheus_client import CollectorRegistry

from monitor.collect.mqtt.collector import MqttCollector
from monitor.model.errors import UnavailableError
from monitor.settings.mqtt import MqttSettings


class ListSink:
    def __init__(self, links=("L1", "L2"), *, is_away=False):
        self.links = set(links)
        self.is_away = is_away
        self.is_full = False
        self.refusals = 0
        self.submitted = []
        self.committed = []
        self._waiting = []

    def submit(self, readings):
        commit = asyncio.get_running_loop().create_future()
        if self.is_full:
            self.refusals += 1
            commit.set_exception(UnavailableError("The queue is full."))
            return commit
        self.submitted += readings
        self._waiting.append((readings, commit))
        if not self.is_away:
            self.come_back()
        return commit

    def come_back(self):
        self.is_away = False
        for readings, commit in self._waiting:
            self.committed += readings
            commit.set_result(None)
        self._waiting.clear()

    async def knows_link(self, link):
        return link in self.links


async def until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        await asyncio.sleep(0.01)
    return value


class Rig:
    def __init__(self, sink, settings):
        self.sink = sink
        self.registry = CollectorRegistry()
        self.collector = MqttCollector(MqttSettings(**settings), sink, self.registry)

    def metric(self, name, **labels):
        return self.registry.get_sample_value(f"fadewatch_mqtt_{name}", labels)

    async def subscribed(self):
        await until(lambda: self.collector.problem is None)

    async def problem_with(self, words):
        await until(lambda: words in (self.collector.problem or ""))
        return self.collector.problem

    async def committed(self, count):
        await until(lambda: len(self.sink.committed) >= count)
        return self.sink.committed


@contextlib.asynccontextmanager
async def collecting(port, sink=None, *, wait=True, **settings):
    rig = Rig(sink or ListSink(), {"port": port, **settings})
    task = asyncio.create_task(rig.collector.run())
    try:
        if wait:
            await rig.subscribed()
        yield rig
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task
