import asyncio
from dataclasses import replace

import pytest
from prometheus_client import CollectorRegistry

from monitor.model.ends import End
from monitor.model.errors import UnavailableError
from monitor.model.readings import Flag, Reading, State
from monitor.service import writer as module
from monitor.store.spool import Spool
from tests.support.faults import levels, opened
from tests.support.scenes import add_link, hours


def reading(number, **values):
    values = {"link": "hop", "state": State.LEVEL, "rsl_dbm": -40.0 - number} | values
    return Reading(end=End.B, time_ms=hours(number), **values)


def test_another_process_reads_back_every_value_in_order(tmp_path):
    batches = [
        [reading(1, link="Süd/007", flags=Flag.TX_MUTED | Flag.RELAYED, modulation="4QAM")],
        [reading(2, state=State.TIMEOUT, rsl_dbm=None, detail='No "answer"\n'), reading(0)],
    ]
    first, second = Spool(tmp_path, 1e6), Spool(tmp_path, 1e6)
    for batch, arrived_ms in zip(batches, (900, 5), strict=True):
        first.add(batch, arrived_ms)
    second.scan()
    assert (second.readings, second.oldest_ms) == (3, 900)
    assert second.oldest(99) == ([*batches[0], *batches[1]], 2)
    second.remove(2)
    assert (first.oldest(99), list(tmp_path.iterdir())) == (([], 2), [])


def test_a_damaged_file_is_set_aside_and_the_rest_is_read(tmp_path):
    spool = Spool(tmp_path, 1e6)
    for number in range(2):
        spool.add([reading(number)], 1)
    broken = min(tmp_path.iterdir())
    broken.write_bytes(broken.read_bytes()[:30])
    assert spool.oldest(99) == ([reading(1)], 2)
    assert len(list(tmp_path.glob("*.damaged"))) == 1


async def test_a_full_spool_overflows_into_memory_and_then_drops(tmp_path, monkeypatch):
    def refuse(*_):
        raise UnavailableError("away")

    async def until(condition):
        async with asyncio.timeout(60):
            while not condition():  # noqa: ASYNC110
                await asyncio.sleep(0.02)

    store_live, registry = module.store_live, CollectorRegistry()
    for name, value in (("store_live", refuse), ("MOST_QUEUED", 2), ("_SPOOL_AFTER_S", 0)):
        monkeypatch.setattr(module, name, value)
    with opened(f"sqlite:///{tmp_path}/db", spool={"max_mb": 0.01}) as fleet:
        add_link(fleet)
        writer = module.Writer(fleet, registry)
        running = asyncio.create_task(writer.run())
        await writer.submit([reading(0), replace(reading(0), link="of another database")])
        await writer.submit([reading(1)])
        in_memory = writer.submit([reading(2), reading(3)])
        await until(lambda: writer.spool_trouble.problem)
        with pytest.raises(UnavailableError):
            await writer.submit([reading(4)])
        assert len(list((tmp_path / "db.spool").iterdir())) == 2
        assert not in_memory.done()

        monkeypatch.setattr(module, "store_live", store_live)
        await until(lambda: len(levels(fleet)) == 4)
        writer.close()
        await running
        assert levels(fleet) == [-40, -41, -42, -43]
        assert registry.get_sample_value("fadewatch_readings_total", {"result": "dropped"}) == 2
