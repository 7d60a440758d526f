"""Which carrier an end reads when the radio changes, in one run or between two."""

import pytest

from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.ends import End
from monitor.model.readings import State
from tests.support.snmp_collector import OBJECT_ID, E, Poller, collecting, under, wtm
from tests.support.snmp_servers import FakeRadio

ONE, TWO = ("Carrier1/1", -367), ("Carrier1/2", -550)
NAMELESS_ONE, NAMELESS_TWO = (None, -367), (None, -550)
PAIR = {59: ONE, 60: TWO}
MIKROTIK = {OBJECT_ID: f"{E}.14988.1"}
STATION = MIKROTIK | {f"{E}.14988.1.1.1.1.1.4.3": -61}
KEY = ("L", End.A)


@pytest.fixture
def radio():
    with FakeRadio(wtm(PAIR)) as radio:
        yield radio


@pytest.fixture(params=["running", "restarted"])
def after(request, radio):
    """Polls the radio in each of these states, and gives the last reading."""

    async def poll(*states, carrier=None, profile=None):
        poller, stored = Poller(radio.host, carrier, profile=profile), {}
        target = SnmpTarget(*KEY, radio.host, profile, None, carrier)
        for radio.objects in states:
            if request.param == "running":
                poller.radio._survey_until_s = 0  # as it is every hour
                reading = await poller.one()
                continue
            async with collecting([]) as rig:
                rig.collector.set_targets([target], stored)
                (reading, *_) = await rig.readings("L")
                stored = stored | rig.collector.unstored_bindings(10)
        return reading

    return poll


@pytest.mark.parametrize(
    ("before", "now"),
    [
        (PAIR, {60: TWO}),
        (PAIR, {59: TWO}),
        ({59: ONE}, {60: TWO}),
        ({59: NAMELESS_ONE, 60: NAMELESS_TWO}, {60: NAMELESS_TWO}),
        ({59: NAMELESS_ONE, 60: NAMELESS_TWO}, {60: NAMELESS_TWO, 61: NAMELESS_TWO}),
    ],
)
async def test_a_lost_carrier_stays_lost_and_the_way_out_is_named(after, before, now):
    reading = await after(wtm(before), wtm(now), wtm(now))
    assert (reading.state, reading.rsl_dbm) == (State.MISSING_OBJECT, None)
    assert "no longer has carrier 59" in reading.detail
    assert "set a_carrier to its name or index and import" in reading.detail


async def test_an_index_that_the_link_file_has_already_is_not_offered(after):
    reading = await after(wtm(PAIR), wtm({59: TWO}), carrier="59")
    assert "set a_carrier to its name and import" in reading.detail


@pytest.mark.parametrize("carrier", [None, "59", "Carrier1/1"])
async def test_a_name_is_followed_without_a_warning(after, carrier, caplog):
    reading = await after(wtm(PAIR), wtm({60: TWO}), wtm({59: TWO, 60: ONE}), carrier=carrier)
    assert reading.rsl_dbm == -36.7
    assert "in its place" not in caplog.text


async def test_carriers_that_are_added_change_nothing(after):
    more = wtm({57: NAMELESS_TWO, 58: NAMELESS_TWO, 59: NAMELESS_ONE})
    assert (await after(wtm({59: NAMELESS_ONE}), more, more)).rsl_dbm == -36.7


@pytest.mark.parametrize(
    ("before", "now", "rsl_dbm"),
    [
        (wtm({59: ONE}), wtm({59: TWO}), -55),
        (wtm({59: NAMELESS_ONE}), wtm({60: NAMELESS_TWO}), -55),
        (wtm({59: ONE}), STATION, -61),
    ],
    ids=["renamed", "renumbered", "another make"],
)
async def test_an_only_carrier_is_followed_and_that_is_said_once(
    after, before, now, rsl_dbm, caplog
):
    assert (await after(before, now, now)).rsl_dbm == rsl_dbm
    assert caplog.text.count("is read in its place") == 1


async def test_a_station_that_drops_is_not_replaced_by_a_client_of_its_own(after):
    client = MIKROTIK | under("14988.1.1.1.2.1.3", {"0.0.94.0.83.1.4": -70})
    assert (await after(STATION, client)).state is State.MISSING_OBJECT


async def test_a_new_credential_keeps_the_carrier_and_a_new_choice_does_not(radio):
    async with collecting([], credentials={"default": {}, "other": {}}, interval_s=86400) as rig:

        async def poll(**columns):
            rig.collector.set_targets([SnmpTarget(*KEY, radio.host, **columns)])
            return (await rig.readings("L", len(rig.of("L")) + 1))[-1]

        assert (await poll()).rsl_dbm == -36.7
        radio.objects = wtm({60: TWO})
        assert (await poll(credential="other")).state is State.MISSING_OBJECT
        assert (await poll(credential="other", carrier="60")).rsl_dbm == -55


async def test_a_binding_is_offered_until_it_is_stored_and_then_only_if_it_changes(radio):
    async with collecting([], credentials={"default": {}, "other": {}}, interval_s=86400) as rig:
        collector = rig.collector

        async def poll(credential):
            collector.set_targets([SnmpTarget(*KEY, radio.host, credential=credential)])
            await rig.readings("L", len(rig.of("L")) + 1)
            return collector.unstored_bindings(10)

        first = await poll("default")
        assert first[KEY].row == "59"
        assert await poll("other") == first
        collector.mark_stored(first)
        assert await poll("default") == {}
        radio.objects = wtm({61: ONE})
        assert (await poll("other"))[KEY].row == "61"
        collector.mark_stored(first)  # a slow write, which the change has overtaken
        assert collector.unstored_bindings(10)[KEY].row == "61"
        collector.set_targets([])
        assert collector.unstored_bindings(10) == {}


@pytest.mark.parametrize("profile", [None, "mikrotik-station"])
async def test_a_station_that_was_seen_has_no_signal_while_it_has_no_row(after, profile):
    assert (await after(STATION, MIKROTIK, MIKROTIK, profile=profile)).state is State.NO_SIGNAL
    assert (await after(STATION, MIKROTIK, STATION, profile=profile)).rsl_dbm == -61


@pytest.mark.parametrize(
    ("profile", "state"), [(None, State.UNKNOWN_FAMILY), ("mikrotik-station", State.MISSING_OBJECT)]
)
async def test_a_device_that_may_be_no_station_is_not_a_link_that_is_down(after, profile, state):
    never_seen = await after(MIKROTIK, MIKROTIK, profile=profile)
    assert never_seen.state is state
    assert "no far end connected" in never_seen.detail
    replaced = await after(STATION, {OBJECT_ID: f"{E}.9.1.1208"}, profile=profile)
    assert replaced.state is state
    assert "no far end connected" not in replaced.detail
