"""One radio over several polls: carriers, restarts, missing objects and bad values."""

import logging
import socket

import pytest

from monitor.collect.snmp import measure
from monitor.model.ends import End
from monitor.model.readings import Flag, State
from tests.support.snmp_collector import (
    DESCR,
    OBJECT_ID,
    UPTIME,
    WTM_MODULATION,
    WTM_RSL,
    WTM_SNR,
    WTM_TSL,
    E,
    Poller,
    under,
    wtm,
)
from tests.support.snmp_servers import FakeRadio

PAIR = {59: ("Carrier1/1", -400), 60: ("Carrier1/2", -500)}
SWAPPED = {59: ("Carrier1/2", -500), 60: ("Carrier1/1", -400)}


@pytest.fixture
def radio():
    with FakeRadio(wtm()) as radio:
        yield radio


async def test_carriers_share_one_request_and_nothing_is_ever_set(radio):
    radio.objects = wtm(PAIR)
    poller = Poller(radio.host, "60", "carrier1/1 ")
    await poller.all()
    surveyed = len(radio.requests)
    assert [reading.rsl_dbm for reading in await poller.all()] == [-50, -40]
    assert len(radio.requests) == surveyed + 1
    assert {kind for kind, _ in radio.requests} == {"GetRequestPDU", "GetNextRequestPDU"}


async def test_of_two_carriers_the_first_is_read_and_that_is_said_once(radio, caplog):
    radio.objects = wtm(PAIR)
    poller = Poller(radio.host)
    assert [(await poller.one()).rsl_dbm for _ in range(2)] == [-40, -40]
    assert caplog.text.count("the first is read. Set a_carrier") == 1


async def test_among_more_carriers_none_is_guessed(radio):
    radio.objects = wtm(PAIR | {61: ("Carrier2/1", -600)})
    reading = await Poller(radio.host).one()
    assert reading.state is State.MISCONFIGURED
    assert "Set a_carrier to one of 59 (Carrier1/1), 60 (Carrier1/2), 61" in reading.detail


async def test_a_wrong_carrier_does_not_cost_the_other_link(radio):
    wrong, right = await Poller(radio.host, "9", "7").all()
    assert (wrong.state, right.rsl_dbm) == (State.MISCONFIGURED, -41.2)
    assert "no carrier '9'" in wrong.detail


@pytest.mark.parametrize("carrier", ["Carrier1/1", "59", None])
@pytest.mark.parametrize(
    "later",
    [wtm(SWAPPED, uptime=100), wtm({3: PAIR[60], 4: PAIR[59]})],
    ids=["restart", "vanished"],
)
async def test_a_carrier_is_followed_by_its_name(radio, carrier, later):
    radio.objects = wtm(PAIR)
    poller = Poller(radio.host, carrier)
    assert (await poller.one()).rsl_dbm == -40
    radio.objects = later
    assert (await poller.one()).rsl_dbm == -40


async def test_a_restart_during_an_outage_is_noticed_though_uptime_rose(radio):
    radio.objects = wtm(PAIR, uptime=100)
    poller = Poller(radio.host, "Carrier1/1")
    await poller.one()
    radio.is_on, poller.radio._reader.session.timeout_s = False, 0.05
    assert [(await poller.one()).state for _ in range(2)] == [State.TIMEOUT] * 2
    radio.objects = wtm(SWAPPED, uptime=90_000)
    radio.is_on, poller.radio._reader.session.timeout_s = True, 20
    assert (await poller.one()).rsl_dbm == -40


@pytest.mark.parametrize("names", [("one", "two"), (None, None)])
async def test_a_link_never_slides_to_the_carrier_that_is_left(radio, names):
    both = {59: (names[0], -400), 60: (names[1], -500)}
    radio.objects = wtm(both)
    poller = Poller(radio.host)
    await poller.one()
    radio.objects = wtm({60: both[60]})
    assert [(await poller.one()).state for _ in range(2)] == [State.MISSING_OBJECT] * 2
    radio.objects = wtm(both)
    assert (await poller.one()).rsl_dbm == -40


async def test_a_peer_may_leave_and_another_take_its_place(radio):
    alone = {OBJECT_ID: f"{E}.10002.1", f"{E}.41112.1.11.1.2.4.1": "v2"}
    poller = Poller(radio.host)
    seen = []
    for peer in ({"0.0.94.0.83.1.1": -55}, {}, {"0.0.94.0.83.2.1": -57}):
        radio.objects = alone | under("41112.1.11.1.3.1.3", peer)
        reading = await poller.one()
        seen.append((reading.state, reading.rsl_dbm))
    assert seen == [(State.LEVEL, -55), (State.NO_SIGNAL, None), (State.LEVEL, -57)]


async def test_a_station_whose_whole_table_goes_has_no_signal(radio):
    radio.objects = {OBJECT_ID: f"{E}.14988.1", f"{E}.14988.1.1.1.1.1.4.3": -61}
    poller = Poller(radio.host)
    assert (await poller.one()).rsl_dbm == -61
    radio.objects = {OBJECT_ID: f"{E}.14988.1"}
    assert (await poller.one()).state is State.NO_SIGNAL


@pytest.mark.parametrize("version", ["1", "2c"])
async def test_an_object_that_firmware_removes_is_named_and_the_rest_kept(radio, version, caplog):
    poller = Poller(radio.host, version=version)
    assert (await poller.one()).snr_db == 38
    assert caplog.text == ""
    del radio.objects[f"{WTM_SNR}.7"]
    for _ in range(2):
        reading = await poller.one()
        assert (reading.rsl_dbm, reading.modulation, reading.snr_db) == (-41.2, "256QAM", None)
    assert caplog.text.count(f"snr_db at {WTM_SNR}.7 is missing") == 1

    del radio.objects[f"{WTM_RSL}.7"]
    reading = await poller.one()
    assert (reading.state, reading.tsl_dbm) == (State.MISSING_OBJECT, 18.5)
    assert f"{WTM_RSL}.7" in reading.detail


@pytest.mark.parametrize("raw", [-41200, -41, 412, "n/a"])
async def test_an_implausible_level_is_counted_and_shown_raw(radio, raw, caplog):
    radio.objects[f"{WTM_RSL}.7"] = raw
    poller = Poller(radio.host)
    first = await poller.one()
    assert (first.state, first.rsl_dbm, first.tsl_dbm) == (State.IMPLAUSIBLE, None, 18.5)
    assert f"'{raw}'" in first.detail
    radio.objects[f"{WTM_RSL}.7"] = 777
    assert (await poller.one()).detail == first.detail
    assert caplog.text.count(f"the radio sent '{raw}'") == 1
    counts = [
        poller.registry.get_sample_value(
            "fadewatch_snmp_rejected_values_total", {"quantity": "rsl_dbm", "reason": reason}
        )
        for reason in ("implausible", "unreadable")
    ]
    assert sum(filter(None, counts)) == 2


@pytest.mark.parametrize(
    ("oid", "raw", "fields"),
    [
        (WTM_RSL, -999, {"state": State.PLACEHOLDER, "rsl_dbm": None}),
        (WTM_RSL, -1200, {"state": State.PLACEHOLDER, "rsl_dbm": None}),
        (WTM_RSL, 0, {"state": State.PLACEHOLDER, "rsl_dbm": None}),
        (WTM_RSL, -1043, {"state": State.NO_SIGNAL, "modulation": None, "tsl_dbm": 18.5}),
        (WTM_RSL, " -412\0", {"rsl_dbm": -41.2}),
        (WTM_TSL, 2550, {"rsl_dbm": -41.2, "tsl_dbm": None}),
        (WTM_TSL, 0, {"tsl_dbm": 0}),
        (WTM_TSL, -55, {"tsl_dbm": -5.5}),
        (WTM_SNR, -15, {"snr_db": -1.5}),
        (WTM_MODULATION, 99, {"rsl_dbm": -41.2, "modulation": None}),
        (f"{E}.2509.9.5.2.1.1.4", 1, {"tsl_dbm": None, "flags": Flag.TX_MUTED, "rsl_dbm": -41.2}),
    ],
)
async def test_values_at_the_edges(radio, oid, raw, fields):
    radio.objects[f"{oid}.7"] = raw
    reading = await Poller(radio.host).one()
    assert {name: getattr(reading, name) for name in fields} == fields


async def test_the_far_end_is_relayed_only_while_the_link_carries_it(radio):
    root = "7571.100.1.1.5.1.1.1.10.1"
    radio.objects = {OBJECT_ID: f"{E}.7571.100.1.1.5.1"}
    radio.objects |= under(root, {"4.1": 18, "4.2": 12, "5.1": -46, "5.2": -44})
    poller = Poller(radio.host, may_relay=True)
    near, far = await poller.all()
    assert (near.end, near.rsl_dbm, near.tsl_dbm, near.flags) == (End.A, -46, 18, Flag.NONE)
    assert (far.end, far.rsl_dbm, far.tsl_dbm, far.flags) == (End.B, -44, 12, Flag.RELAYED)
    radio.objects |= under(root, {"5.1": -96})
    _, far = await poller.all()
    assert (far.state, far.rsl_dbm, far.tsl_dbm) == (State.EMPTY, None, None)
    assert "no host" in far.detail


@pytest.mark.parametrize("object_id", ["8072.3.2.10", "14988.1", "10002.1", "9.1.1208"])
async def test_a_device_that_is_no_radio_is_refused(radio, object_id):
    radio.objects = {DESCR: "A router", OBJECT_ID: f"{E}.{object_id}", UPTIME: 5}
    reading = await Poller(radio.host).one()
    assert reading.state is State.UNKNOWN_FAMILY
    assert f"{E}.{object_id}" in reading.detail


@pytest.mark.parametrize("profile", ["ceragon", "ubnt-af60"])
async def test_a_wrong_profile_is_not_a_link_that_is_down(radio, profile):
    reading = await Poller(radio.host, profile=profile).one()
    assert reading.state is State.MISSING_OBJECT
    assert "Check the profile" in reading.detail


async def test_a_radio_sold_under_another_name_is_known_by_its_tables(radio):
    radio.objects[OBJECT_ID] = f"{E}.32473.1"
    assert (await Poller(radio.host).one()).rsl_dbm == -41.2


async def test_a_host_name(radio, monkeypatch):
    names = {}

    def resolve(name, *_, **__):
        if name not in names:
            raise socket.gaierror(socket.EAI_NONAME, "not known")
        return [(socket.AF_INET, socket.SOCK_DGRAM, 0, "", (names[name], 0))]

    real = socket.getaddrinfo
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        lambda name, *a, **k: (real if name == "127.0.0.1" else resolve)(name, *a, **k),
    )
    poller = Poller(f"Mast-1.test:{radio.port}")
    reading = await poller.one()
    assert reading.state is State.UNREACHABLE
    assert "mast-1.test does not resolve" in reading.detail
    names["mast-1.test"] = "127.0.0.1"
    assert (await poller.one()).rsl_dbm == -41.2
    names.clear()
    poller.radio._locator.doubt()
    assert [(await poller.one()).rsl_dbm for _ in range(3)] == [-41.2] * 3


async def test_a_bug_costs_one_poll_and_one_traceback(radio, monkeypatch, caplog):
    poller = Poller(radio.host)
    with monkeypatch.context() as patch:
        patch.setattr(measure, "decode", lambda *_: 1 / 0)
        assert [(await poller.one()).state for _ in range(2)] == [State.EMPTY] * 2
    assert [record.levelno for record in caplog.records].count(logging.ERROR) == 1
    assert (await poller.one()).rsl_dbm == -41.2


async def test_two_polls_never_share_a_time(radio):
    poller = Poller(radio.host)
    times_ms = [(await poller.one()).time_ms for _ in range(20)]
    assert times_ms[0] % 1000 == 0
    assert times_ms == sorted(set(times_ms))
