import asyncio

import pytest
from prometheus_client import CollectorRegistry

from monitor.model.ends import End
from monitor.model.errors import UnavailableError
from monitor.model.readings import Reading, State
from monitor.operations.samples import list_samples
from monitor.service import writer as module
from monitor.service.writer import Writer
from tests.support.scenes import add_link, hours


def reading(hour):
    return Reading(link="hop", end=End.B, time_ms=hours(hour), state=State.LEVEL, rsl_dbm=-40)


def stored(fleet):
    return len(list_samples(fleet, "hop", limit=99).items)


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


async def test_a_link_is_known_as_soon_as_it_is_imported(fleet):
    writer = Writer(fleet, CollectorRegistry())
    add_link(fleet)
    assert (await writer.knows_link("hop"), await writer.knows_link("other")) == (True, False)
