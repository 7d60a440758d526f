import pytest
from prometheus_client import CollectorRegistry

from monitor.collect.fields import Placeholder
from monitor.collect.mqtt.forms import Part
from monitor.collect.mqtt.gather import Gatherer
from monitor.collect.mqtt.outbox import Outbox
from monitor.collect.mqtt.receipts import ReceiptBook
from monitor.collect.mqtt.tally import Tally
from monitor.model.ends import End
from tests.support.mqtt_collector import ListSink, until

T0_MS = 1_767_225_600_000


class Bench:
    def __init__(self, gather_s=600):
        self.sink = ListSink()
        self.gatherer = Gatherer(Outbox(self.sink, Tally(CollectorRegistry())), gather_s)
        self.acknowledged = []
        self.book = ReceiptBook(self.acknowledged.append)
        self.sent = 0

    def send(self, link="L1", is_whole=False, **fields):
        self.sent += 1
        receipt = self.book.issue(self.sent, qos=1)
        piece = self.gatherer.add(Part(link, End.A, fields, is_whole), receipt, T0_MS)
        conflicts = self.gatherer.join([piece], receipt) if piece else []
        receipt.release()
        return conflicts

    async def stored(self, count):
        await until(lambda: len(self.sink.committed) >= count)
        return [(r.time_ms - T0_MS, r.rsl_dbm, r.tsl_dbm) for r in self.sink.committed]


async def test_a_repeated_value_starts_a_reading_and_a_full_one_does_not_wait():
    bench = Bench()
    for rsl_dbm, tsl_dbm in ((-40, 10), (-41, 11)):
        bench.send(rsl_dbm=rsl_dbm)
        bench.send(tsl_dbm=tsl_dbm)
    assert await bench.stored(2) == [(0, -40, 10), (1, -41, 11)]


async def test_metrics_with_one_time_are_joined_in_any_order():
    bench = Bench()
    bench.send(time=T0_MS - 2000, rsl_dbm=-40)
    bench.send(time=T0_MS - 1000, rsl_dbm=-41)
    bench.send(time=T0_MS - 1000, tsl_dbm=11)
    bench.send(time=T0_MS - 2000, tsl_dbm=10)
    bench.send(time=T0_MS - 2000, tsl_dbm=10)
    bench.gatherer.close_all()
    assert await bench.stored(2) == [(-2000, -40, 10), (-1000, -41, 11)]


async def test_a_value_that_misses_its_reading_is_not_lost_as_a_duplicate():
    bench = Bench(gather_s=0.01)
    bench.send(time=T0_MS, tsl_dbm=10)
    await bench.stored(1)
    bench.send(time=T0_MS, rsl_dbm=-40)
    assert await bench.stored(2) == [(0, None, 10), (1, -40, None)]


async def test_two_carriers_mapped_to_one_end_are_not_mixed():
    bench = Bench()
    bench.send(time=T0_MS, rsl_dbm=-40)
    (conflict,) = bench.send(time=T0_MS, rsl_dbm=-50, tsl_dbm=10)
    assert "two values of rsl_dbm" in conflict.message
    bench.gatherer.close_all()
    assert await bench.stored(1) == [(0, -40, None)]


@pytest.mark.parametrize(
    ("levels", "state"),
    [
        ((Placeholder(-1), -40), "LEVEL"),
        ((-40, Placeholder(-1)), "LEVEL"),
        ((None, Placeholder(-1), None), "PLACEHOLDER"),
    ],
)
async def test_a_placeholder_gives_way_to_a_level_and_to_nothing_else(levels, state):
    bench = Bench()
    for level in levels:
        bench.send(time=T0_MS, rsl_dbm=level)
    bench.gatherer.close_all()
    await bench.stored(1)
    assert [reading.state.name for reading in bench.sink.committed] == [state]


async def test_acknowledgements_keep_the_order_of_arrival():
    bench = Bench()
    bench.send(rsl_dbm=-40)
    bench.send("L2", is_whole=True, rsl_dbm=-50)
    await bench.stored(1)
    assert bench.acknowledged == []
    bench.gatherer.close_all()
    assert await until(lambda: bench.acknowledged) == [1, 2]
