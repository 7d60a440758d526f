from dataclasses import replace

import pytest
from prometheus_client import CollectorRegistry

from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.ends import End
from monitor.model.times import DAY_MS, HOUR_MS, now_ms
from monitor.service.clock import Clock
from monitor.service.member import Member
from monitor.service.shares import Shares
from monitor.store import leases
from monitor.store.leases import Holder, Role


def holder(name, role=Role.COLLECT, regions=(), **more):
    return Holder(
        token=name, name=name, roles=frozenset([role]), regions=frozenset(regions), **more
    )


def ends(link, hop):
    return [SnmpTarget(link, end, f"{hop}-{end}") for end in End]


def polled(own, live, gone, by_region):
    return {(each.link, each.host) for each in Shares(own, live, gone).targets(by_region)}


def test_every_radio_has_one_collector_and_only_a_dead_ones_move():
    links = {"": [ends(f"{hop}/{carrier}", hop) for hop in range(600) for carrier in "HV"]}
    three = [holder(name) for name in "abc"]
    before = [polled(each, three, [], links) for each in three]
    assert sum(map(len, before)) == len(set().union(*before)) == 2400
    assert sum(len({host for _, host in share}) for share in before) == 1200
    assert all(640 < len(share) < 960 for share in before)
    after = [polled(each, three[:2], three[2:], links) for each in three[:2]]
    assert len(after[0]) + len(after[1]) == 2400
    assert before[0] < after[0]
    assert before[1] < after[1]


def test_a_region_stays_with_its_collectors():
    links = {"north": [ends("N", 1)], "south": [ends("S", 2)], "": [ends("X", 3)]}
    free, tied = holder("free"), holder("tied", regions=["north"])

    def ids(*view):
        return {link for link, _ in polled(*view, links)}

    assert ids(free, [free], []) == {"N", "S", "X"}
    assert ids(free, [free, tied], []) == ids(free, [free], [tied]) == {"S", "X"}
    assert ids(tied, [tied], [free]) == {"N"}


def test_a_session_goes_back_to_its_owner():
    one, two = (holder(n, mqtt_group="broker:1883/all", mqtt_client_id=n) for n in ("one", "two"))
    elsewhere = holder("far", mqtt_group="other:1883/all", mqtt_client_id="far")
    assert Shares(one, [one], [two, elsewhere]).mqtt_client_ids() == {"one", "two"}
    assert Shares(one, [one, replace(two, token="new")], [two]).mqtt_client_ids() == {"one"}


async def test_the_comparisons_time_waits_for_spools_and_for_absent_collectors(fleet):
    def member(name, role):
        return Member(fleet, holder(name, role), Clock(), CollectorRegistry())

    collector, compare, backlog_ms = member("a", Role.COLLECT), member("b", Role.COMPARE), 12345
    collector.stored_until_ms = lambda: backlog_ms
    await collector.renew()
    await compare.renew()
    assert compare.listening().now_ms == 12345
    assert compare.listening_now().since_ms > now_ms() - HOUR_MS

    backlog_ms = 67890
    await collector.leave()
    await compare.look()
    heard = compare.listening()
    assert (heard.now_ms, heard.problem) == (67890, "No process has the role collect.")


@pytest.mark.parametrize(("quiet_for_ms", "has_left_a_gap"), [(5000, False), (DAY_MS, True)])
async def test_a_collector_carries_on_only_from_a_peer_that_was_just_at_work(
    fleet, quiet_for_ms, has_left_a_gap
):
    started_ms = now_ms()
    peer = holder(
        "peer",
        listening_since_ms=started_ms - 2 * DAY_MS,
        stored_until_ms=started_ms - quiet_for_ms,
    )
    with fleet.database.write() as tx:
        leases.renew(tx, peer, HOUR_MS)
    collector = Member(fleet, holder("new"), Clock(), CollectorRegistry())
    await collector.renew()
    is_after_a_gap = collector.listening().since_ms > started_ms - HOUR_MS
    # On an SQLite file there is one collector, so any other is dead.
    assert is_after_a_gap == (has_left_a_gap or fleet.database.path is not None)


def test_a_clock_that_has_leapt_is_not_trusted_for_a_day():
    times_ms = iter([0, 1000, 400 * DAY_MS, *range(400 * DAY_MS, 401 * DAY_MS + 1, 5000)])
    clock = Clock(lambda: next(times_ms))
    assert (clock.now_ms(), clock.is_trusted) == (1000, True)
    while clock.now_ms() < 401 * DAY_MS:
        assert not clock.is_trusted
    assert clock.is_trusted


@pytest.mark.parametrize(("back_ms", "is_told"), [(5000, False), (300_000, True), (DAY_MS, False)])
def test_only_a_small_step_back_is_the_clocks_to_tell(back_ms, is_told):
    times_ms = iter([2 * DAY_MS, 2 * DAY_MS - back_ms])
    clock = Clock(lambda: next(times_ms))
    clock.now_ms()
    assert ("For 5 min more" in (clock.problem or "")) == bool(clock.problem) == is_told
