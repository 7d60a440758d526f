import time
from contextlib import contextmanager

import pytest

from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, format_time, now_ms, parse_time
from monitor.operations import upkeep
from monitor.operations.events import Search, list_events
from monitor.operations.misdated import count_misdated_links, discard_future_rows, find_future_rows
from monitor.operations.snapshot import take_snapshot
from monitor.operations.stats import link_stats
from monitor.operations.status import list_links
from tests.support.faults import levels
from tests.support.scenes import add_link, alerts_of, post

NOON_MS = parse_time("2025-03-01T12:00:00Z")


@pytest.fixture
def clock_at(monkeypatch):
    @contextmanager
    def at(time_ms):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time_ns", lambda: time_ms * 10**6)
            yield

    return at


def post_until_now(fleet, levels_dbm, link="hop"):
    first_ms = now_ms() - (len(levels_dbm) - 1) * MINUTE_MS
    rows = enumerate(levels_dbm)
    post(
        fleet,
        [
            {"link": link, "end": "b", "time": first_ms + n * MINUTE_MS, "rsl_dbm": v}
            for n, v in rows
        ],
    )


def status(fleet):
    return list_links(fleet).items[0].directions["a_to_b"]


def discard(fleet):
    return discard_future_rows(fleet, lambda *_: None)


@pytest.mark.parametrize(("ahead_min", "is_stale"), [(10, False), (12, True)])
def test_a_level_from_the_future_is_not_shown_as_current(fleet, clock_at, ahead_min, is_stale):
    add_link(fleet)
    with clock_at(NOON_MS + ahead_min * MINUTE_MS):
        post_until_now(fleet, [-40])
    with clock_at(NOON_MS):
        assert status(fleet).stale == take_snapshot(fleet).stale[0] == is_stale
        assert count_misdated_links(fleet) == discard(fleet).rows == is_stale
    assert levels(fleet) == ([] if is_stale else [-40])


@pytest.mark.parametrize("ahead_ms", [6 * HOUR_MS, 400 * DAY_MS])
def test_discarding_keeps_true_history_and_lets_alerts_come_again(fleet, clock_at, ahead_ms):
    add_link(fleet)
    add_link(fleet, id="other")
    with clock_at(NOON_MS - 5 * MINUTE_MS):
        post_until_now(fleet, [-40] * 120)
        post_until_now(fleet, [-41] * 120, "other")
    with clock_at(NOON_MS + ahead_ms):
        post_until_now(fleet, [-40] * 60 + [-60] * 5 + [-40] * 60 + [-80] * 5)
        assert sum(upkeep.compact(fleet, now_ms())) > 240
        upkeep.summarise(fleet, 1)
        assert list_events(fleet, Search()).items
        (outage,) = (each for each in alerts_of(fleet) if each.kind == "link_down")
    with clock_at(NOON_MS):
        post_until_now(fleet, [-40.5] * 2)
        assert (status(fleet).rsl_dbm, status(fleet).stale) == (-80, True)
        found = find_future_rows(fleet)
        assert (found.links, found.rows) == (1, 130)
        assert found.last_time == format_time(NOON_MS + ahead_ms)
        assert len(levels(fleet)) == 252

        assert discard(fleet).rows == 130
        assert levels(fleet) == [-40] * 120 + [-40.5] * 2
        assert levels(fleet, "other") == [-41] * 120
        assert (status(fleet).rsl_dbm, status(fleet).stale) == (-40.5, False)
        assert count_misdated_links(fleet) == find_future_rows(fleet).rows == 0
    with clock_at(NOON_MS + 30 * MINUTE_MS):
        post_until_now(fleet, [-40] * 25 + [-80] * 5)
    first, second = (each for each in alerts_of(fleet) if each.kind == "link_down")
    assert (first.id, first.raised_at) == (outage.id, "2025-03-01T12:00:00Z")
    assert first.cleared_at < second.raised_at < "2025-03-01T12:30:01Z"
    assert (second.origin, second.cleared_at) == ("live", None)
    assert link_stats(fleet, "hop", None, None).directions["a_to_b"].samples == 152
    assert [each.start[:15] for each in list_events(fleet, Search()).items] == ["2025-03-01T12:2"]
