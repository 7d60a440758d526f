import asyncio
import gc
import socket
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import pytest

from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.ends import End
from monitor.model.readings import Flag, State
from tests.support.mqtt_collector import until
from tests.support.snmp_collector import OBJECT_ID, E, collecting, under, wtm
from tests.support.snmp_servers import UDP, FakeRadio


@pytest.fixture
def radio():
    with FakeRadio(wtm()) as radio:
        yield radio


@pytest.fixture
def dead():
    with FakeRadio(wtm()) as radio:
        radio.is_on = False
        yield radio


async def test_a_new_link_is_polled_at_once_and_known_radios_keep_their_state(radio):
    first = SnmpTarget("first", End.A, radio.host)
    with FakeRadio(wtm({1: ("C", -600)})) as other:
        async with collecting([first], interval_s=86_400) as rig:
            (reading,) = await rig.readings("first")
            assert (reading.rsl_dbm, reading.time_ms % 1000) == (-41.2, 0)
            radio.requests.clear()
            rig.collector.set_targets([first, SnmpTarget("second", End.B, other.host)])
            assert (await rig.readings("second"))[0].rsl_dbm == -60
            assert all(kind == "GetRequestPDU" for kind, _ in radio.requests)  # no new survey
            assert (rig.metric("radios"), rig.metric("failing_radios")) == (2, 0)


async def test_a_link_added_during_a_poll_of_its_radio_is_not_kept_waiting(radio):
    targets = [SnmpTarget(link, End.A, radio.host) for link in ("old", "new")]
    radio.is_on = False
    async with collecting(targets[:1], interval_s=86_400, timeout_s=1, retries=10) as rig:
        await until(lambda: radio.requests)
        rig.collector.set_targets(targets)
        await asyncio.sleep(0.3)
        radio.is_on = True
        assert (await rig.readings("new"))[0].rsl_dbm == -41.2


async def test_a_removed_link_is_no_longer_polled(radio):
    targets = [SnmpTarget(link, End.A, radio.host) for link in ("kept", "removed")]
    async with collecting(targets, interval_s=1) as rig:
        await rig.readings("removed")
        rig.collector.set_targets(targets[:1])
        count = len(await rig.readings("kept", len(rig.of("kept")) + 1))
        removed = len(rig.of("removed"))
        await rig.readings("kept", count + 1)
        assert len(rig.of("removed")) == removed


async def test_bad_targets_say_why_and_delay_nobody(radio, dead):
    targets = [
        SnmpTarget("dead", End.A, dead.host),
        SnmpTarget("credential", End.A, radio.host, credential="north"),
        SnmpTarget("family", End.A, radio.host, profile="acme"),
        SnmpTarget("host", End.A, "no host"),
        SnmpTarget("fine", End.A, radio.host),
    ]
    async with collecting(targets, interval_s=1, timeout_s=60) as rig:
        assert {reading.rsl_dbm for reading in await rig.readings("fine", 2)} == {-41.2}
        assert rig.of("dead") == []
        for link in ("credential", "family", "host"):
            reading = (await rig.readings(link))[0]
            assert reading.state is State.MISCONFIGURED
            assert link in reading.detail
        assert rig.metric("polls_total", result="misconfigured") >= 3


async def test_a_dead_radio_backs_off_is_logged_once_and_recovers(dead, caplog):
    async with collecting([SnmpTarget("L", End.A, dead.host)], interval_s=1, timeout_s=0.1) as rig:
        readings = await rig.readings("L", 4)
        assert {(one.state, one.detail) for one in readings} == {
            (State.TIMEOUT, readings[0].detail)
        }
        assert readings[3].time_ms - readings[2].time_ms >= 2000
        assert caplog.text.count("Timeout") == 1
        assert rig.metric("failing_radios") == 1
        dead.is_on = True
        await until(lambda: rig.of("L")[-1].state is State.LEVEL)


async def test_only_a_fading_link_is_polled_faster(radio):
    with FakeRadio(wtm()) as calm:
        targets = [SnmpTarget("fading", End.A, radio.host), SnmpTarget("calm", End.A, calm.host)]
        async with collecting(targets, interval_s=86_400, fast_interval_s=1) as rig:
            rig.collector.set_fading({"fading", "fed by MQTT"})
            readings = await rig.readings("fading", 3)
            assert all(one.time_ms < later.time_ms for one, later in pairwise(readings))
            assert len(await rig.readings("calm")) == 1
            assert rig.metric("fast_polls_total") >= 2


async def test_an_end_with_its_own_target_is_never_relayed(radio, dead):
    radio.objects = {OBJECT_ID: f"{E}.25651.1.2"} | under(
        "25651.1.2.4.3", {"1.3.0": -50, "2.3.0": -52}
    )
    targets = [SnmpTarget(link, End.A, radio.host) for link in ("one end", "both ends")]
    async with collecting([*targets, SnmpTarget("both ends", End.B, dead.host)]) as rig:
        far = (await rig.readings("one end", 2))[1]
        assert (far.end, far.rsl_dbm, far.flags) == (End.B, -52, Flag.RELAYED)
        assert not any(reading.flags for reading in await rig.readings("both ends"))


async def test_polling_outlasts_a_full_sink(radio):
    async with collecting([SnmpTarget("L", End.A, radio.host)], interval_s=1) as rig:
        rig.sink.is_full = True
        await until(lambda: rig.sink.refusals)
        rig.sink.is_full = False
        assert (await rig.readings("L"))[0].rsl_dbm == -41.2


def sockets_to(*agents):
    """Other threads open files and sockets too, so only those to these agents count."""
    found = 0
    for path in filter(Path.is_socket, Path("/dev/fd").iterdir()):
        with suppress(OSError), socket.fromfd(int(path.name), socket.AF_INET, UDP) as copy:
            is_udp = copy.getsockopt(socket.SOL_SOCKET, socket.SO_TYPE) == UDP
            found += is_udp and copy.getpeername() in [("127.0.0.1", one.port) for one in agents]
    return found


async def test_no_socket_is_left_open(radio, dead):
    credentials = {f"c{number}": {} for number in range(10)} | {"v3": {"user": "u"}}
    targets = [
        SnmpTarget(f"{name} {agent.port}", End.A, agent.host, credential=name)
        for name in credentials
        for agent in (radio, dead)
    ]
    gc.collect()
    gc.disable()  # a socket must not wait for the garbage collector
    try:
        async with collecting(targets, credentials=credentials, interval_s=1, timeout_s=0.4) as rig:
            await rig.readings(f"c9 {dead.port}")
            asked = len(dead.requests)
            await until(lambda: len(dead.requests) > asked and sockets_to(dead))
        assert sockets_to(radio, dead) == 0
    finally:
        gc.enable()
