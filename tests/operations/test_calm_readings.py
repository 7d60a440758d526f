"""Calm readings are judged ten minutes at a time. Nobody may be able to tell."""

import numpy as np
import pytest

from monitor.compare.silence import Listening
from monitor.model.ends import Direction, End
from monitor.model.readings import Reading, State
from monitor.model.series import Stream
from monitor.model.times import MINUTE_MS, format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.intake import store_live
from monitor.operations.links import import_links
from monitor.operations.live import judge_live
from monitor.operations.snapshot import fading_links, take_snapshot
from monitor.operations.status import list_links
from monitor.store import history
from tests.support.scenes import START_MS, add_link, alerts_of, history_csv, import_text, spells


def poll(fleet, time_ms, rsl_dbm=-40.0, tsl_dbm=20.0, link="hop", ends=End):
    """Store the ends' readings as they would arrive. Returns whether the link was judged."""
    for end in ends:
        values = {"rsl_dbm": rsl_dbm, "tsl_dbm": tsl_dbm}
        reading = Reading(link=link, end=end, time_ms=time_ms, state=State.LEVEL, **values)
        store_live(fleet, [(Stream.readings_at(end), reading)], time_ms)
    return link in judge_live(fleet, Listening(START_MS, time_ms))


def minute(number):
    return START_MS + number * MINUTE_MS


def test_each_reading_shows_at_once_though_few_are_judged(fleet):
    add_link(fleet, atpc=True)
    judged = []
    for n in range(25):
        judged += [n] * poll(fleet, minute(n), -40 - n / 2, 10 + n % 3)
        status = list_links(fleet).items[0].directions["a_to_b"]
        assert (status.time, status.tsl_dbm) == (format_time(minute(n)), 10 + n % 3)
        assert status.margin_db == 35 - n / 2 + 10 - n % 3
    assert judged == [0, 1, 2, 12, 22]


def test_trouble_is_judged_at_once_and_so_is_its_end(fleet):
    add_link(fleet)
    for n, rsl_dbm in enumerate([-40, -40, -40, -40, -80, -80, -40, -40]):
        poll(fleet, minute(n), rsl_dbm)
        is_open = [alert.cleared_at is None for alert in alerts_of(fleet)]
        assert is_open == {5: [True], 6: [True], 7: [False]}.get(n, [])


def test_silence_counts_from_the_last_reading_even_if_that_was_not_judged(fleet):
    add_link(fleet)
    for n in range(9):
        poll(fleet, minute(n))
    for n in range(9, 20):
        poll(fleet, minute(n), ends=[End.A])
    (alert,) = alerts_of(fleet)
    assert (alert.kind, alert.raised_at) == ("radio_silent", format_time(minute(13)))
    assert f"end b since {format_time(minute(8))}" in alert.summary


@pytest.mark.parametrize("is_replayed", [False, True])
def test_a_radio_that_stops_before_its_next_bin_is_still_missed(fleet, is_replayed):
    add_link(fleet)
    for n in range(3, 8):
        poll(fleet, minute(n), ends=[End.B])
    if is_replayed:
        import_text(fleet, history_csv([-40], start_ms=minute(-60)))
    for n in range(8, 14):
        judge_live(fleet, Listening(START_MS, minute(n)))
    assert [(a.kind, a.raised_at) for a in alerts_of(fleet)] == [
        ("radio_silent", format_time(minute(12)))
    ]


def test_a_feed_that_delivers_in_batches_is_soon_left_in_peace(fleet):
    add_link(fleet)
    for n in range(10, 80):
        if n % 10 == 0:
            level = {"link": "hop", "end": End.B, "state": State.LEVEL, "rsl_dbm": -40.0}
            batch = [Reading(time_ms=minute(each), **level) for each in range(n - 9, n + 1)]
            store_live(fleet, [(Stream.READINGS_AT_B, each) for each in batch], minute(n))
        judge_live(fleet, Listening(START_MS, minute(n)))
    assert [alert.kind for alert in alerts_of(fleet)] == ["radio_silent"] * 2


def test_restarts_lose_none_of_the_readings_that_were_waiting(fleet):
    add_link(fleet)
    add_link(fleet, id="twin")
    levels_dbm = (-48 + np.random.default_rng(1).normal(0, 0.2, 70)).round(1)
    import_text(fleet, history_csv(levels_dbm, link="twin"))
    running = fleet
    for n, rsl_dbm in enumerate(levels_dbm.tolist()):
        running = running if n % 19 else Fleet(fleet.database, fleet.settings)
        poll(running, minute(n), rsl_dbm, ends=[End.B])
    live, replayed = sorted(alerts_of(fleet), key=lambda alert: alert.link)
    assert (live.raised_at, live.summary) == (replayed.raised_at, replayed.summary)


def test_a_large_fleet_spreads_its_routine_judging_but_not_its_trouble(fleet):
    ids = [f"hop{n}" for n in range(300)]
    rows = "".join(f"{id_},-75\n" for id_ in ids)
    import_links(fleet, f"id,threshold_dbm\n{rows}".encode(), "links.csv")

    def store(time_ms, low=()):
        readings = (
            Reading(
                link=id_,
                end=End.B,
                time_ms=time_ms,
                state=State.LEVEL,
                rsl_dbm=-80 if id_ in low else -40,
            )
            for id_ in ids
        )
        store_live(fleet, [(Stream.READINGS_AT_B, reading) for reading in readings], time_ms)

    def judged_at(time_ms):
        return set(judge_live(fleet, Listening(START_MS, time_ms)))

    store(minute(1))
    judged_at(minute(1))
    store(minute(2), low={"hop7"})
    rounds = [judged_at(minute(2) + 5000 * step) for step in range(4)]
    assert rounds[0] == {"hop7"}
    assert [len(each) for each in rounds[1:]] == pytest.approx([100] * 3, abs=1)


def test_a_dead_radio_in_a_large_fleet_is_reported_then_left_alone_and_seen_to_return(fleet):
    rows = "".join(f"hop{n},-75\n" for n in range(300))
    import_links(fleet, f"id,threshold_dbm\n{rows}".encode(), "links.csv")
    judged, open_at = [], []
    for n in range(46):
        is_dead = 3 <= n < 44
        if is_dead:
            failure = Reading(link="hop0", end=End.A, time_ms=minute(n), state=State.TIMEOUT)
            store_live(fleet, [(Stream.READINGS_AT_A, failure)], minute(n))
        judged += [n] * poll(fleet, minute(n), link="hop0", ends=[End.B] if is_dead else End)
        open_at += [n] * any(alert.cleared_at is None for alert in alerts_of(fleet))
    assert open_at == list(range(7, 44))
    assert [n for n in judged if 10 < n < 44] == [13, 23, 33, 43]
    with fleet.database.read() as tx:
        key = fleet.inventory().link("hop0").key
        assert len(history.read_streams(tx, [key], 0, minute(46))[key][Stream.READINGS_AT_A]) == 46


def test_the_snapshot_agrees_with_the_status_of_each_link(fleet):
    start_ms = now_ms() - 60 * MINUTE_MS
    for id_, changes in (("hop", {"atpc": True}), ("old", {}), ("bare", {"threshold_dbm": None})):
        add_link(fleet, id=id_, **changes)
    import_text(fleet, history_csv(spells((100, -40), (9, -46)), link="old"))
    take_snapshot(fleet)
    for n in range(60):
        poll(fleet, start_ms + n * MINUTE_MS, -45.5 if n < 59 else -52.0, 14.0)
    snapshot = take_snapshot(fleet)
    statuses = [link.directions[each] for link in list_links(fleet).items for each in Direction]
    for name in ("rsl_dbm", "tsl_dbm", "margin_db", "clear_sky_margin_db", "erosion_db", "stale"):
        expected = np.array([getattr(status, name) for status in statuses], float)
        assert np.isfinite(expected).any()
        np.testing.assert_array_equal(getattr(snapshot, name), expected)
    assert fading_links(fleet) == {"hop"}


def test_an_outage_that_ended_during_a_restart_clears_on_time(fleet):
    add_link(fleet)
    for n in (1, 2):
        poll(fleet, minute(n), -80)
    restarted, back_ms = Fleet(fleet.database, fleet.settings), minute(3)
    for time_ms in range(back_ms, minute(5), 10_000):
        poll(restarted, time_ms)
        (alert,) = alerts_of(fleet)
        assert (alert.cleared_at is None) == (time_ms < back_ms + MINUTE_MS)
