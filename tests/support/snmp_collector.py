"""Small made-up radios, and ways to poll them."""

import asyncio
import contextlib
import time

from prometheus_client import CollectorRegistry

from monitor.collect.snmp.catalog import load_catalog
from monitor.collect.snmp.collector import SnmpCollector
from monitor.collect.snmp.metrics import SnmpMetrics
from monitor.collect.snmp.radio import Means, Radio, RadioKey
from monitor.collect.snmp.targets import SnmpTarget
from monitor.collect.snmp.watch import Watch
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.ends import End
from monitor.settings.snmp import Credential, SnmpSettings
from tests.support.mqtt_collector import ListSink, until

E = "1.3.6.1.4.1"
DESCR, OBJECT_ID, UPTIME = (f"1.3.6.1.2.1.1.{arc}.0" for arc in (1, 2, 3))
IF_NAME = "1.3.6.1.2.1.31.1.1.1.1"
WTM_NAME = "1.3.6.1.2.1.47.1.1.1.1.7"
WTM_RSL = f"{E}.2509.9.15.2.2.1.4"
WTM_TSL = f"{E}.2509.9.33.2.2.1.7"
WTM_SNR = f"{E}.2509.9.33.2.2.1.3"
WTM_MODULATION = f"{E}.2509.9.3.2.1.1.14"
# Long enough that a busy machine never makes an answering agent look silent.
PATIENT_S = 20


def wtm(carriers=None, uptime=500_000):
    """An Aviat WTM, from {index: (name, RSL in tenths of a dBm)}."""
    objects = {OBJECT_ID: f"{E}.2509.11.1.1.9", UPTIME: uptime}
    for index, (name, rsl) in (carriers or {7: ("Carrier1/1", -412)}).items():
        columns = {WTM_NAME: name, WTM_RSL: rsl, WTM_TSL: 185, WTM_SNR: 380, WTM_MODULATION: 7}
        objects |= {f"{oid}.{index}": value for oid, value in columns.items() if value is not None}
    return objects


def under(root, objects):
    """Put OIDs under a maker's branch."""
    return {f"{E}.{root}.{oid}": value for oid, value in objects.items()}


class Poller:
    """Polls one radio when the test says so, for one link a carrier."""

    def __init__(self, host, *carriers, profile=None, families_dir=None, **options):
        timeout_s, may_relay = options.pop("timeout_s", PATIENT_S), options.pop("may_relay", False)
        self.registry = CollectorRegistry()
        metrics = SnmpMetrics(self.registry)
        watches = [
            Watch(SnmpTarget(f"L{number}", End.A, host, profile, None, carrier), metrics)
            for number, carrier in enumerate(carriers or [None], start=1)
        ]
        for watch in watches:
            watch.may_relay = may_relay
        sessions = {"default": Sessions(Credential(**options), timeout_s)}
        means = Means(load_catalog(families_dir), sessions, 1, None)
        self.radio = Radio(RadioKey.of(watches[0].target), means)
        self.radio.set_watches(watches)

    async def all(self):
        return await self.radio.poll(time.monotonic())

    async def one(self):
        (reading,) = await self.all()
        return reading


class Rig:
    def __init__(self, settings):
        self.sink = ListSink()
        self.registry = CollectorRegistry()
        self.collector = SnmpCollector(SnmpSettings(**settings), self.sink, self.registry)

    def metric(self, name, **labels):
        return self.registry.get_sample_value(f"fadewatch_snmp_{name}", labels)

    def of(self, link):
        return [reading for reading in self.sink.submitted if reading.link == link]

    async def readings(self, link, count=1):
        await until(lambda: len(self.of(link)) >= count)
        return self.of(link)


@contextlib.asynccontextmanager
async def collecting(targets, **settings):
    rig = Rig({"timeout_s": PATIENT_S, **settings})
    rig.collector.set_targets(targets)
    task = asyncio.create_task(rig.collector.run())
    try:
        yield rig
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task
