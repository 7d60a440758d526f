from collections import Counter, defaultdict
from itertools import pairwise

import pytest

from monitor.collect.snmp.schedule import FastLane, Schedule, group


def pairs(count, first=0):
    return [((link, "a"), (link, "b")) for link in range(first, first + count)]


def scheduled(links, interval_s=60):
    schedule = Schedule(interval_s)
    schedule.arrange(group(links), {radio for link in links for radio in link}, 1000)
    return schedule


def polls(schedule, from_s, to_s):
    times = defaultdict(list)
    for tick in range(from_s * 10, to_s * 10):
        for radio, due_s in schedule.take_due(tick / 10):
            times[radio].append(due_s)
    return times


def test_a_small_fleet_is_polled_at_once_and_then_spread():
    times = polls(scheduled(pairs(30)), 1000, 1200).values()
    assert max(own[0] for own in times) < 1002
    assert max(Counter(int(own[-1] % 60 // 6) for own in times).values()) <= 8


def test_a_large_fleet_is_spread_evenly_with_both_ends_together():
    times = polls(scheduled(pairs(10_000)), 1000, 1180)
    assert len(times) == 20_000
    assert max(own[0] for own in times.values()) <= 1060
    per_second = Counter(int(due_s) for own in times.values() for due_s in own)
    assert max(per_second.values()) < 1.2 * 20_000 / 60
    assert all(times[a] == times[b] for a, b in pairs(10_000))
    assert all(own[-1] - own[-2] == pytest.approx(60) for own in times.values())


def test_an_interval_of_one_second_loses_no_turn():
    for own in polls(scheduled(pairs(5), 1), 1000, 1030).values():
        assert [round(b - a, 3) for a, b in pairwise(own[1:])] == [1] * (len(own) - 2)
        assert len(own) >= 29


def test_new_links_leave_the_rhythm_of_the_others():
    schedule = scheduled(pairs(3))
    before = polls(schedule, 1000, 1100)
    schedule.arrange(group(pairs(3, first=1)), set(pairs(1, first=3)[0]), 1100)
    after = polls(schedule, 1100, 1200)
    assert (0, "a") not in after
    assert after[3, "b"][0] == 1100
    assert after[1, "a"][0] == pytest.approx(before[1, "a"][-1] + 60)


def test_turns_missed_in_a_stall_are_not_made_up():
    assert len(list(scheduled(pairs(1)).take_due(5000))) == 2


def test_a_hub_is_polled_with_its_far_ends_but_a_backbone_is_split():
    assert len(group([("hub", spoke) for spoke in range(20)])) == 1
    groups = group([(node, node + 1) for node in range(1000)])
    assert sorted(radio for members in groups for radio in members) == list(range(1001))
    assert max(map(len, groups)) <= 128


def fast_polls(links, most_per_s):
    lane = FastLane(10, most_per_s)
    counts = Counter()
    for tick in range(1000):
        lane.set_links(links)
        counts.update(lane.take_due(tick / 10))
    return counts


def test_a_fading_link_is_polled_at_the_fast_interval():
    assert fast_polls(pairs(1), 20) == {(0, "a"): 10, (0, "b"): 10}
    assert fast_polls(pairs(1), 0) == {}


def test_in_a_storm_links_take_turns_under_the_cap():
    counts = fast_polls(pairs(500), 20)
    assert 1950 <= counts.total() <= 2025
    assert len(counts) == 1000
    assert max(counts.values()) - min(counts.values()) <= 1
