import asyncio
import threading
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest
from prometheus_client import CollectorRegistry

from monitor.model.ends import End
from monitor.model.errors import UnavailableError
from monitor.model.readings import Reading, State
from monitor.operations.samples import list_samples
from monitor.service import known_links
from monitor.service import writer as module
from monitor.service.writer import Writer
from monitor.store.spool import Spool
from tests.support.mosquitto import mosquitto
from tests.support.mqtt_collector import collecting, until
from tests.support.scenes import add_link, hours


def reading(hour):
    return Reading(link="hop", end=End.B, time_ms=hours(hour), state=State.LEVEL, rsl_dbm=-40)


def stored(fleet, link="hop"):
    return len(list_samples(fleet, link, limit=99).items)


def counted(registry, result):
    return registry.get_sample_value("fadewatch_readings_total", {"result": result})


class Outage:
    """Every use of the database starts by reading the inventory, so that is where it strikes."""

    def __init__(self, fleet, *, hangs=False):
        self._fleet, self._inventory, self._hangs = fleet, fleet.inventory, hangs
        self._is_over = threading.Event()
        self.calls = 0

    def __enter__(self):
        self._fleet.inventory = self._ask
        return self

    def __exit__(self, *_):
        del self._fleet.inventory
        self._is_over.set()

    def _ask(self):
        self.calls += 1
        if self._hangs:
            self._is_over.wait()
        raise UnavailableError("The database is away.")


@asynccontextmanager
async def writing(writer):
    running = asyncio.create_task(writer.run())
    try:
        yield
    finally:
        writer.close()
        await running


async def test_a_future_is_done_only_after_the_commit_and_closing_empties_the_queue(fleet):
    add_link(fleet)
    registry = CollectorRegistry()
    writer = Writer(fleet, registry)
    running = asyncio.create_task(writer.run())
    await writer.submit([reading(1), reading(1)])
    assert stored(fleet) == 1
    writer.submit([reading(2)])
    writer.close()
    await running
    assert stored(fleet) == 2
    assert registry.get_sample_value("fadewatch_readings_total", {"result": "duplicate"}) == 1


async def test_a_full_queue_refuses_and_counts(fleet, monkeypatch):
    monkeypatch.setattr(module, "MOST_QUEUED", 1)
    registry = CollectorRegistry()
    writer = Writer(fleet, registry)
    writer.submit([reading(1)])
    with pytest.raises(UnavailableError):
        await writer.submit([reading(2)])
    assert registry.get_sample_value("fadewatch_readings_total", {"result": "dropped"}) == 1


async def test_a_link_is_known_as_soon_as_it_is_imported(fleet, monkeypatch):
    monkeypatch.setattr(known_links, "_LOOK_UP_S", 600)
    writer = Writer(fleet, CollectorRegistry())
    add_link(fleet)
    assert (await writer.knows_link("hop"), await writer.knows_link("other")) == (True, False)


@pytest.mark.parametrize("hangs", [False, True], ids=["fails", "hangs"])
async def test_no_link_id_stops_mqtt_while_the_database_is_away(
    fleet, tmp_path, monkeypatch, hangs
):
    for name in ("STALL_S", "_SPOOL_AFTER_S", "_RETRY_S"):
        monkeypatch.setattr(module, name, 0.05)
    registry = CollectorRegistry()
    writer = Writer(fleet, registry)
    writer.spool = Spool(tmp_path / "spool", 1e6)
    for link in ("hop", "hop 2+0"):
        add_link(fleet, id=link)
    writer.use(fleet.inventory())
    for link in ("new", "new 2+0"):
        add_link(fleet, id=link)
    topics = ["nowhere", "hop 2%2B0", "new", "new 2%2B0", "hop"]
    messages = [(f"fadewatch/{t}/b", {"time": hours(1), "rsl_dbm": -40}) for t in topics]
    with mosquitto(tmp_path / "broker") as broker:
        async with writing(writer), collecting(broker.port, writer) as rig:
            with Outage(fleet, hangs=hangs):
                await asyncio.to_thread(broker.publish_all, messages)
                await until(lambda: writer.spool.readings == len(topics))
                monkeypatch.setattr(module, "STALL_S", 600)
            await until(lambda: not writer.spool.readings)
            assert rig.metric("connections_total") == 1
    assert [stored(fleet, link) for link in ("hop", "hop 2+0", "new", "new 2+0")] == [1] * 4
    assert counted(registry, "unknown_link") >= 1
    assert counted(registry, "dropped") == 0


@pytest.mark.parametrize("hangs", [False, True], ids=["fails", "hangs"])
async def test_an_absent_database_is_asked_once_however_many_links_are_new(
    fleet, monkeypatch, hangs
):
    monkeypatch.setattr(known_links, "_RETRY_S", 600)
    monkeypatch.setattr(known_links, "_MISSES_REMEMBERED", 50)
    writer = Writer(fleet, CollectorRegistry())
    with Outage(fleet, hangs=hangs) as outage:
        answers = [await writer.knows_link(f"L{n}") for n in (*range(60), 0)]
        assert answers == [None] * 50 + [False] * 10 + [None]
        assert await until(lambda: outage.calls) == 1


async def test_a_reading_taken_on_trust_is_checked_even_if_it_is_never_spooled(fleet):
    add_link(fleet)
    registry = CollectorRegistry()
    writer = Writer(fleet, registry)
    with Outage(fleet):
        assert await writer.knows_link("nowhere") is None
    async with writing(writer):
        await writer.submit([replace(reading(1), link="nowhere"), reading(1)])
        await until(lambda: stored(fleet) and not writer.spool.readings)
    assert counted(registry, "unknown_link") >= 1
    assert counted(registry, "dropped") == 0
