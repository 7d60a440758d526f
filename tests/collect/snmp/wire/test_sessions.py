"""One suite for both libraries that speak v1 and v2c."""

import sys

import pytest
from pysnmp.proto.api import v2c

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.reader import Reader
from monitor.collect.snmp.wire.datagrams import CommunitySession
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.readings import State
from monitor.settings.snmp import Credential
from tests.support.snmp_collector import PATIENT_S, E, under
from tests.support.snmp_servers import FakeRadio, Relay

ROOT = f"{E}.32473"
OBJECTS = under(32473, {"1.1": -412, "1.2": "text", "1.2146697473": 0, "2.0": f"{E}.9"})


@pytest.fixture(params=["gufo 1", "gufo 2c", "pysnmp 1", "pysnmp 2c"])
def connect(request, monkeypatch):
    library, version = request.param.split()
    if library == "pysnmp":
        monkeypatch.setitem(sys.modules, "monitor.collect.snmp.wire.gufo", None)
    else:
        pytest.importorskip("gufo.snmp", reason="gufo-snmp has no wheel for this platform")
    opened = []

    def connect(server, ip="127.0.0.1", timeout_s=PATIENT_S, **keys):
        session = Sessions(Credential(version=version, **keys), timeout_s).to(
            Address(ip, server.port)
        )
        assert isinstance(session, CommunitySession) == (library == "pysnmp")
        opened.append(session)
        return session

    yield connect
    for session in opened:
        session.close()


@pytest.fixture
def radio():
    with FakeRadio(OBJECTS) as radio:
        yield radio


async def test_values_keep_their_type(connect, radio):
    radio.objects |= under(32473, {"3.0": v2c.Gauge32(4294957397), "4.0": v2c.TimeTicks(7)})
    assert await connect(radio).get(list(radio.objects)) == under(
        32473,
        {
            "1.1": -412,
            "1.2": b"text",
            "1.2146697473": 0,
            "2.0": f"{E}.9",
            "3.0": 4294957397,
            "4.0": 7,
        },
    )


async def test_a_walk_ends_with_its_column_or_the_view_or_its_limit(connect, radio):
    reader = Reader(connect(radio))
    assert await reader.column(f"{ROOT}.1") == {"1": -412, "2": b"text", "2146697473": 0}
    assert await reader.column(f"{ROOT}.2") == {"0": f"{E}.9"}
    assert await reader.column(f"{ROOT}.3") == {}
    assert await reader.column(f"{ROOT}.1", most=1) == {"1": -412}


async def test_an_agent_that_walks_in_a_circle_is_left(connect, radio):
    radio._look_up = lambda *_: (f"{ROOT}.1.1", v2c.Integer(5))
    assert await Reader(connect(radio)).column(f"{ROOT}.1") == {"1": 5}


async def test_a_missing_object_costs_only_itself_and_may_come_back(connect, radio):
    reader = Reader(connect(radio))
    oids = [f"{ROOT}.1.1", f"{ROOT}.8.0", f"{ROOT}.9.0", f"{ROOT}.1.2"]
    assert await reader.get(oids) == {oids[0]: -412, oids[3]: b"text"}
    radio.requests.clear()
    assert await reader.get(oids) == {oids[0]: -412, oids[3]: b"text"}
    assert len(radio.requests) <= 2
    radio.objects[oids[2]] = 9
    await reader.get(oids)
    assert (await reader.get(oids))[oids[2]] == 9


async def test_requests_shrink_until_the_agent_takes_them(connect, radio):
    radio.objects = under(32473, {f"1.{row}": row for row in range(12)})
    radio.most_oids = 4
    reader = Reader(connect(radio))
    for _ in range(3):
        radio.requests.clear()
        assert await reader.get(list(radio.objects)) == radio.objects
    assert [len(oids) for _, oids in radio.requests] == [3, 3, 3, 3]


async def test_a_wrong_community_is_a_timeout_that_keeps_it_secret(connect, radio):
    with pytest.raises(PollError, match=r"Timeout.*community") as raised:
        await connect(radio, timeout_s=0.05, community="s3cret").get([f"{ROOT}.1.1"])
    assert raised.value.state is State.TIMEOUT
    assert "s3cret" not in raised.value.detail


async def test_a_closed_port_is_a_timeout(connect):
    with FakeRadio({}) as gone:
        pass
    with pytest.raises(PollError) as raised:
        await connect(gone, timeout_s=0.05).get([f"{ROOT}.1.1"])
    assert raised.value.state is State.TIMEOUT


async def test_a_lost_reply_is_asked_for_again(connect, radio):
    with Relay(radio.port) as relay:
        lost = []
        relay.tamper = lambda reply: [reply] if lost else lost.append(reply) or []
        session = connect(relay, timeout_s=0.3)
        session.attempts = 60
        assert await session.walk(f"{ROOT}.1", 1) == {f"{ROOT}.1.1": -412}
        assert lost


async def test_garbage_and_old_replies_are_not_taken_for_the_answer(connect, radio):
    with Relay(radio.port) as relay:
        earlier = [b"\x30\x03junk", b""]
        relay.tamper = lambda reply: earlier.append(reply) or earlier
        session = connect(relay)
        for level in (-400, -500, -600):
            radio.objects[f"{ROOT}.1.1"] = level
            assert await session.get([f"{ROOT}.1.1"]) == {f"{ROOT}.1.1": level}


async def test_an_object_of_an_odd_type_does_not_cost_the_others(connect, radio):
    radio.objects[f"{ROOT}.5.0"] = v2c.Opaque(bytes.fromhex("9f7804c2280000"))
    radio.objects[f"{ROOT}.6.0"] = v2c.IpAddress("192.0.2.1")
    values = await Reader(connect(radio)).get([f"{ROOT}.5.0", f"{ROOT}.6.0", f"{ROOT}.1.1"])
    assert values[f"{ROOT}.1.1"] == -412


async def test_ipv6(connect):
    try:
        radio = FakeRadio(OBJECTS, "::1")
    except OSError:
        pytest.skip("needs IPv6 on the loopback interface")
    with radio:
        assert await connect(radio, "::1").get([f"{ROOT}.1.1"]) == {f"{ROOT}.1.1": -412}
