"""The collector against a real Mosquitto."""

import asyncio
import logging

import pytest

from monitor.collect.mqtt import bulk, collector, connection, outbox
from monitor.model.ends import End
from monitor.model.readings import Reading, State
from monitor.model.times import DAY_MS, now_ms
from tests.support.mosquitto import mosquitto
from tests.support.mqtt_collector import ListSink, collecting, until

T0_S = 1_767_225_600  # 2026-01-01T00:00:00Z
both_protocols = pytest.mark.parametrize("protocol", ["5", "3.1.1"])


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(collector, "LAST_COMMIT_S", 0.1)
    monkeypatch.setattr(outbox, "RETRY_S", 0.02)


def numbered(seconds):
    return [("fadewatch/L1/a", {"time": T0_S + second, "rsl_dbm": -40}) for second in seconds]


def seconds_of(readings):
    return [reading.time_ms // 1000 - T0_S for reading in readings]


async def publish(broker, messages, **options):
    await asyncio.to_thread(broker.publish_all, messages, **options)


@both_protocols
async def test_the_own_form_becomes_a_reading(broker, protocol):
    payload = (
        '{"time": "2026-01-01T00:00:00Z", "rsl_dbm": -41.5, "tsl_dbm": 18,'
        ' "modulation": "256QAM", "snr_db": 36}'
    )
    async with collecting(broker.port, protocol=protocol) as rig:
        await publish(broker, [("fadewatch/L1/b", payload)])
        assert await rig.committed(1) == [
            Reading(
                link="L1",
                end=End.B,
                time_ms=T0_S * 1000,
                state=State.LEVEL,
                rsl_dbm=-41.5,
                tsl_dbm=18,
                modulation="256QAM",
                snr_db=36,
            )
        ]
        await until(lambda: rig.metric("readings_total", state="level") == 1)
        assert rig.metric("connected") == rig.metric("messages_total") == 1
        assert rig.metric("last_message_timestamp_seconds") > T0_S
    assert rig.metric("connected") == 0


async def test_link_ids_may_hold_any_character(broker):
    topics = {"N/S 1": "N/S 1", "2+0 #1": "2%2B0 %231", "50%25": "50%25", "Süd/a": "Süd/a"}
    async with collecting(broker.port, ListSink(topics)) as rig:
        await publish(broker, [(f"fadewatch/{t}/a", {"rsl_dbm": -40}) for t in topics.values()])
        assert [reading.link for reading in await rig.committed(4)] == list(topics)


@both_protocols
async def test_only_what_was_committed_is_acknowledged(broker, protocol):
    async with collecting(broker.port, protocol=protocol) as first:
        await publish(broker, numbered(range(5)))
        await first.committed(5)
        first.sink.is_away = True
        await publish(broker, numbered(range(5, 10)))
        await until(lambda: len(first.sink.submitted) == 10)
    await publish(broker, numbered([10]))
    async with collecting(broker.port, protocol=protocol) as second:
        assert seconds_of(await second.committed(6)) == [5, 6, 7, 8, 9, 10]


@both_protocols
@pytest.mark.parametrize("chunk_bytes", [7, bulk.CHUNK_BYTES])
async def test_messages_are_read_and_acknowledged_wherever_a_chunk_ends(
    broker, monkeypatch, protocol, chunk_bytes
):
    monkeypatch.setattr(bulk, "CHUNK_BYTES", chunk_bytes)
    messages = numbered(range(200))
    messages[100][1]["padding"] = "x" * 20_000
    async with collecting(broker.port, protocol=protocol) as first:
        await publish(broker, messages)
        assert seconds_of(await first.committed(200)) == list(range(200))
    await publish(broker, numbered([200]))
    async with collecting(broker.port, protocol=protocol) as second:
        assert seconds_of(await second.committed(1)) == [200]


async def test_many_messages_wait_for_one_commit(broker):
    async with collecting(broker.port, ListSink(is_away=True)) as rig:
        await publish(broker, numbered(range(300)))
        await until(lambda: rig.metric("uncommitted_readings") == 300)
        rig.sink.come_back()
        assert seconds_of(rig.sink.committed) == list(range(300))


async def test_a_full_store_is_tried_again(broker):
    async with collecting(broker.port) as rig:
        rig.sink.is_full = True
        await publish(broker, numbered([0]))
        await until(lambda: rig.sink.refusals > 1)
        rig.sink.is_full = False
        assert seconds_of(await rig.committed(1)) == [0]


async def test_qos_0_is_dropped_and_counted_once_the_backlog_is_full(broker, monkeypatch):
    monkeypatch.setattr(connection, "LARGEST_BACKLOG_BYTES", 20_000)
    monkeypatch.setattr(outbox, "MOST_UNCOMMITTED_READINGS", 0)
    monkeypatch.setattr(collector, "PARTS_BETWEEN_PAUSES", 1)
    async with collecting(broker.port, ListSink(is_away=True)) as rig:
        await publish(broker, numbered(range(400)), qos=0)
        await until(lambda: rig.metric("rejected_total", reason="overloaded"))
        rig.sink.come_back()
        await until(
            lambda: (
                len(rig.sink.committed) + rig.metric("rejected_total", reason="overloaded") == 400
            )
        )


@both_protocols
async def test_it_starts_before_the_broker_and_outlives_its_restart(tmp_path, protocol):
    with mosquitto(tmp_path, start=False, config=["persistence false"]) as broker:
        async with collecting(broker.port, wait=False, protocol=protocol) as rig:
            assert f"127.0.0.1:{broker.port}" in await rig.problem_with("Cannot connect")
            for second in range(2):
                # This broker forgets the session, so each round needs a new subscription.
                await asyncio.to_thread(broker.start)
                await rig.subscribed()
                await publish(broker, numbered([second]))
                await rig.committed(second + 1)
                await asyncio.to_thread(broker.stop)
                await until(lambda: rig.collector.problem)
            assert seconds_of(rig.sink.committed) == [0, 1]
            assert rig.metric("connected") == 0


async def test_a_retained_message_counts_only_with_a_time(broker):
    await publish(broker, [("fadewatch/L1/b", {"rsl_dbm": -50}), *numbered([7])], retain=True)
    async with collecting(broker.port) as rig:
        await until(lambda: rig.metric("rejected_total", reason="retained_without_time"))
        assert seconds_of(await rig.committed(1)) == [7]
        # Published while we listen, it is fresh although it asks to be retained.
        await publish(broker, [("fadewatch/L1/b", {"rsl_dbm": -51})], retain=True)
        assert (await rig.committed(2))[1].rsl_dbm == -51


async def test_bad_messages_are_counted_logged_once_and_acknowledged(broker, caplog):
    bad = {
        "malformed": ("fadewatch/L1/a", b"\xff{"),
        "oversized": ("fadewatch/L1/a", {"rsl_dbm": -40, "note": "x" * 2000}),
        "wrong_clock": ("fadewatch/L1/a", {"time": now_ms() + 365 * DAY_MS, "rsl_dbm": -40}),
        "bad_time": ("fadewatch/L1/a", {"time": "yesterday", "rsl_dbm": -40}),
        "bad_value": ("fadewatch/L1/a", {"rsl_dbm": "good"}),
        "no_values": ("fadewatch/L1/a", {"rssi": -40}),
        "bad_end": ("fadewatch/L1/a_to_b", {"rsl_dbm": -40}),
        "unknown_link": ("fadewatch/L9/a", {"rsl_dbm": -40}),
        "unknown_topic": ("fadewatch/status", "online"),
    }
    # Under 3.1.1, twenty messages left unacknowledged would stop the flow.
    async with collecting(broker.port, protocol="3.1.1", max_message_bytes=1000) as rig:
        await publish(broker, [*bad.values()] * 25 + numbered([1]))
        assert seconds_of(await rig.committed(1)) == [1]
    assert {rig.metric("rejected_total", reason=reason) for reason in bad} == {25}
    assert len([r for r in caplog.records if r.levelno >= logging.WARNING]) == len(bad)


async def test_a_link_id_that_no_database_takes_is_not_looked_up(broker):
    ids = ["L\0", "L\ud800"]
    subscriptions = {"it": {"topic": "t", "format": "json", "end": "a"}}
    async with collecting(broker.port, ListSink(ids), subscriptions=subscriptions) as rig:
        await publish(broker, [("t", {"link": link, "rsl_dbm": -40}) for link in [*ids, "L%00"]])
        await until(lambda: rig.metric("rejected_total", reason="unknown_link") == 3)


async def test_a_burst_without_times_keeps_every_reading_in_order(broker):
    levels_dbm = [-40 - step / 10 for step in range(100)]
    async with collecting(broker.port) as rig:
        await publish(broker, [("fadewatch/L1/a", {"rsl_dbm": level}) for level in levels_dbm])
        by_time = {reading.time_ms: reading.rsl_dbm for reading in await rig.committed(100)}
    assert [by_time[time_ms] for time_ms in sorted(by_time)] == levels_dbm


async def test_bare_values_are_one_reading_and_wait_for_its_commit(broker):
    values = [("fadewatch/L1/a/rsl_dbm", "-41.5"), ("fadewatch/L1/a/tsl_dbm", "18")]
    async with collecting(broker.port, ListSink(is_away=True), gather_s=60) as first:
        await publish(broker, values)
        await until(lambda: first.metric("messages_total") == 2)
    async with collecting(broker.port, gather_s=60) as second:
        await until(lambda: second.metric("messages_total") == 2)
    assert [(r.rsl_dbm, r.tsl_dbm) for r in second.sink.committed] == [(-41.5, 18)]


async def test_telegraf_and_mapped_json_arrive_once_beside_the_own_form(broker):
    subscriptions = {
        "telegraf": {"topic": "telegraf/#", "format": "telegraf", "fields": {"rsl_dbm": "rsl"}},
        "inside": {"topic": "fadewatch/x/{link}", "format": "json", "end": "b"},
    }
    radios = {"192.0.2.10": {"link": "L2", "end": "a"}}
    async with collecting(
        broker.port, subscriptions=subscriptions, radios=radios, gather_s=0.05
    ) as rig:
        await publish(
            broker,
            [
                ("telegraf/nms/radio", f"radio,source=192.0.2.10 rsl=-43.6 {T0_S}000000000\n"),
                ("fadewatch/x/L2", {"time": T0_S, "rsl_dbm": -44}),
                *numbered([0]),
            ],
        )
        found = {(r.link, r.end, r.time_ms, r.rsl_dbm) for r in await rig.committed(3)}
        assert rig.metric("messages_total") == 3
    time_ms = T0_S * 1000
    assert found == {
        ("L2", "a", time_ms, -43.6),
        ("L2", "b", time_ms, -44),
        ("L1", "a", time_ms, -40),
    }


def telegraf(*metrics):
    """One message, from (field, value, second)."""
    lines = (f"radio,link=L1,end=a {key}={value} {T0_S + at}" for key, value, at in metrics)
    return "t", "\n".join(lines)


TELEGRAF = {"it": {"topic": "t", "format": "telegraf"}}


async def test_the_values_of_a_batch_are_joined_however_long_it_takes_to_read(broker, monkeypatch):
    monkeypatch.setattr(collector, "PARTS_BETWEEN_PAUSES", 1)
    values = (("tsl_dbm", 18), ("rsl_dbm", -40))
    batch = telegraf(*((key, value, second) for key, value in values for second in (1, 2, 3)))
    async with collecting(broker.port, subscriptions=TELEGRAF, gather_s=1e-9) as rig:
        await publish(broker, [telegraf(("tsl_dbm", 18, 0))])
        await rig.committed(1)
        await publish(broker, [batch])
        found = [(r.time_ms - T0_S * 1000, r.rsl_dbm, r.tsl_dbm) for r in await rig.committed(4)]
    assert found == [(0, None, 18), (1000, -40, 18), (2000, -40, 18), (3000, -40, 18)]


@pytest.mark.parametrize("is_batched", [True, False])
async def test_two_carriers_on_one_end_conflict_every_time(broker, is_batched):
    async with collecting(broker.port, subscriptions=TELEGRAF, gather_s=0.01) as rig:
        for second in range(3):
            metrics = [("rsl_dbm", -40, second), ("rsl_dbm", -50, second)]
            await publish(broker, [telegraf(*metrics)] if is_batched else [*map(telegraf, metrics)])
            await rig.committed(second + 1)
        await publish(broker, numbered([3]))
        await until(lambda: 3 in seconds_of(rig.sink.committed))
        assert rig.metric("rejected_total", reason="conflict") == 3
    assert [reading.rsl_dbm for reading in rig.sink.committed] == [-40] * 4


async def test_no_half_of_a_message_is_stored_on_stopping(broker):
    class Stuck(ListSink):
        asked = 0

        async def knows_link(self, link):
            self.asked += 1
            return self.asked == 1 or await asyncio.Future()

    async with collecting(broker.port, Stuck(), subscriptions=TELEGRAF) as first:
        await publish(broker, [telegraf(("tsl_dbm", 18, 0), ("rsl_dbm", -40, 0))])
        await until(lambda: first.sink.asked == 2)
    assert first.sink.submitted == []
    async with collecting(broker.port, subscriptions=TELEGRAF, gather_s=0.01) as second:
        assert [(r.rsl_dbm, r.tsl_dbm) for r in await second.committed(1)] == [(-40, 18)]


@both_protocols
async def test_a_share_group_parts_the_messages(broker, protocol):
    async with collecting(broker.port, client_id="one", protocol=protocol):
        pass  # leaves a session with a subscription outside the group
    shared = {"share_group": "fleet", "protocol": protocol}
    async with (
        collecting(broker.port, client_id="one", **shared) as one,
        collecting(broker.port, client_id="two", **shared) as two,
    ):
        await publish(broker, numbered(range(40)))
        await until(lambda: len(one.sink.committed + two.sink.committed) >= 40)
    assert sorted(seconds_of(one.sink.committed + two.sink.committed)) == list(range(40))
    assert one.sink.committed
    assert two.sink.committed
