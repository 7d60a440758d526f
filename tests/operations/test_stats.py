from dataclasses import replace

import numpy as np
import pytest

from monitor.model.ends import End
from monitor.model.errors import NotFoundError
from monitor.model.readings import Reading, State
from monitor.model.series import Stream
from monitor.model.times import MINUTE_MS, format_time, now_ms
from monitor.operations import upkeep
from monitor.operations.events import Search, list_events
from monitor.operations.intake import store_live
from monitor.operations.modes import import_mode_tables
from monitor.operations.stats import link_stats, stats_of
from monitor.operations.stats_fleet import pooled_stats
from monitor.store import history
from monitor.store.tables import day_chunks
from tests.support.scenes import add_link, history_csv, hours, import_text, spells

MODES = b"modulation,threshold_dbm,capacity_mbps\nQPSK,-75,100\n256QAM,-55,400\n"


def store_readings(fleet, by_minute):
    readings = (
        Reading(
            link="hop", end=End.B, time_ms=hours(minute / 60), **{"state": State.LEVEL} | fields
        )
        for minute, fields in by_minute
    )
    store_live(fleet, [(Stream.READINGS_AT_B, reading) for reading in readings])


def a_to_b(fleet, from_ms=None, to_ms=None):
    return link_stats(fleet, "hop", from_ms, to_ms).directions["a_to_b"]


def at(points, depth_db):
    return next(point for point in points if point.depth_db == depth_db)


def test_a_gap_from_a_deep_fade_widens_the_bounds_and_one_from_clear_sky_does_not(fleet):
    add_link(fleet)
    levels = spells((40, -40), (1, -65), (2, np.nan), (30, -40), (5, np.nan), (27, -40))
    import_text(fleet, history_csv(levels))
    stats = a_to_b(fleet)
    deep = at(stats.exceedance, 20)
    assert (stats.probable_outage_s, deep.lower_pct, deep.upper_pct) == (7200, 1, 3)
    assert deep.measured_pct == pytest.approx(100 / 98)
    found = stats.availability
    assert (found.source, found.lower_pct, found.measured_pct) == ("estimate", 98, 100)
    assert (found.outage_s, found.outage_upper_s) == (0, 7200)
    assert a_to_b(fleet, hours(0), hours(42)).probable_outage_s == 3600


def test_outage_is_time_under_the_threshold_of_the_design_as_corrected(fleet):
    add_link(fleet, availability_target_pct=99.9)
    import_text(fleet, history_csv(spells((50, -40), (1, -75), (0.5, -75.1), (48.5, -40))))
    found = a_to_b(fleet).availability
    assert (found.outage_s, found.measured_pct, found.budget_s) == (1800, 99.5, 360)
    assert found.budget_spent_pct == pytest.approx(500)
    assert found.year_budget_spent_pct == pytest.approx(100 * 1800 / 31_536)
    add_link(fleet, threshold_dbm=-70, correct=True)
    assert a_to_b(fleet).availability.outage_s == 5400


def test_the_radios_counter_is_used_across_a_gap_and_a_reset(fleet):
    add_link(fleet)
    counts = [(m, 100) for m in range(60)] + [(m, 1300) for m in range(120, 180)]
    counts += [(m, 0 if m < 200 else 7) for m in range(180, 240)]
    store_readings(fleet, [(m, {"rsl_dbm": -40.0, "uas_s": uas_s}) for m, uas_s in counts])
    stats = a_to_b(fleet)
    found = stats.availability
    assert (found.source, found.outage_s, found.coverage, stats.coverage) == ("uas", 1207, 1, 0.75)
    assert found.measured_pct == pytest.approx(100 - 100 * 1207 / 14_400)
    link = replace(fleet.inventory().link("hop"), maintenance=((hours(1.2), hours(1.9)),))
    assert stats_of(fleet, link, None, None).directions["a_to_b"].availability.outage_s == 7


def test_maintenance_is_left_out(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((70, -40), (4, -85), (126, -40))))
    link = replace(fleet.inventory().link("hop"), maintenance=((hours(69), hours(73)),))
    stats = stats_of(fleet, link, None, None)
    own = stats.directions["a_to_b"]
    assert (stats.maintenance_s, stats.period_s) == (4 * 3600, 196 * 3600)
    assert (own.coverage, own.availability.outage_s) == (1, 3600)


def test_time_in_each_mode_and_mean_capacity_stand_beside_the_prediction(fleet):
    import_mode_tables(fleet, MODES, "radio.csv")
    add_link(fleet, threshold_dbm=None, modes="radio")
    names = ["256QAM"] * 90 + ["QPSK"] * 10
    store_readings(fleet, [(m, {"rsl_dbm": -40.0, "modulation": n}) for m, n in enumerate(names)])
    from_rows = a_to_b(fleet)
    modes = {mode.modulation: mode for mode in from_rows.modulation.modes}
    assert (modes["256QAM"].measured_pct, modes["QPSK"].measured_s) == (90, 600)
    # The top mode has 15 dB of margin, so the radio leaves it in fades of that depth.
    left_pct = at(from_rows.exceedance, 15).predicted_pct
    assert 100 - modes["256QAM"].predicted_pct == pytest.approx(left_pct, rel=0.01)
    assert 0.8 * left_pct < modes["QPSK"].predicted_pct < left_pct
    assert (from_rows.capacity.source, from_rows.capacity.mean_mbps) == ("mode_table", 370)
    assert 399 < from_rows.capacity.predicted_mean_mbps < 400
    list(upkeep.compact(fleet, now_ms()))
    upkeep.summarise(fleet, *upkeep.links_to_summarise(fleet))
    assert a_to_b(fleet) == from_rows


def test_a_reported_capacity_needs_no_mode_table_and_running_extremes_are_no_fade(fleet):
    add_link(fleet)
    fields = {"rsl_dbm": -40.0, "rsl_min_dbm": -70.0, "rsl_max_dbm": -39.0}
    store_readings(fleet, [(m, fields | {"capacity_mbps": 100.0 + m}) for m in range(11)])
    stats = a_to_b(fleet)
    assert (stats.capacity.source, stats.capacity.mean_mbps) == ("radio", 105)
    assert (stats.rsl_min_dbm, stats.interval_records, stats.exceedance[0].upper_pct) == (-70, 0, 0)


@pytest.mark.parametrize(("reported_min", "coverage"), [(90, 1), (9, 0.1)])
def test_an_outage_lowers_capacity_and_modes_by_its_share_of_time(fleet, reported_min, coverage):
    add_link(fleet)
    rows = [{"state": State.NO_SIGNAL}] * 10 + [{"rsl_dbm": -40.0}] * (90 - reported_min)
    rows += [{"rsl_dbm": -40.0, "capacity_mbps": 400.0, "modulation": "QPSK"}] * reported_min
    store_readings(fleet, list(enumerate(rows)))
    stats = a_to_b(fleet)
    assert (stats.capacity.mean_mbps, stats.capacity.coverage) == (360, coverage)
    assert (stats.modulation.modes[0].measured_pct, stats.modulation.coverage) == (90, coverage)


def test_the_worst_month_is_the_one_with_the_most_fading(fleet):
    add_link(fleet)
    levels = spells((20, -40), (1, -65), (51, -40), (3, -52), (21, -40))
    import_text(fleet, history_csv(levels, start_ms=hours(-48)))
    stats = a_to_b(fleet)
    shallow, deep, never = (at(stats.worst_month, depth_db) for depth_db in (10, 20, 30))
    assert (shallow.month, shallow.measured_pct) == ("2025-03", 100 * 3 / 48)
    assert (deep.month, deep.coverage) == ("2025-02", pytest.approx(2 / 28, abs=1e-6))
    assert (never.month, never.measured_pct) == (None, 0)
    # ITU-R P.841: the worst month has 2.85 p^0.87. Rain dominates this link.
    annual_pct = at(stats.exceedance, 20).predicted_pct
    assert deep.predicted_pct == pytest.approx(2.85 * annual_pct**0.87, rel=0.1)


def min_max_csv(pairs):
    rows = (
        f"{format_time(hours((n + 1) / 4))},hop,1,{low},{high}\n"
        for n, (low, high) in enumerate(pairs)
    )
    return "time,link,direction,rsl_min_dbm,rsl_max_dbm\n" + "".join(rows)


def test_min_max_records_give_bounds_and_belong_to_the_time_before_their_stamp(fleet):
    add_link(fleet)
    import_text(fleet, min_max_csv([(-40, -40)] * 94 + [(-80, -42), (-70, -62)] + [(-40, -40)] * 4))
    stats = a_to_b(fleet)
    deep = at(stats.exceedance, 20)
    assert (stats.coverage, deep.measured_pct, deep.lower_pct, deep.upper_pct) == (1, None, 1, 2)
    found = stats.availability
    assert (found.measured_pct, found.lower_pct, found.upper_pct) == (None, 99, 100)
    assert a_to_b(fleet, hours(0), hours(24)).interval_records == 96


def test_a_record_adds_nothing_where_there_are_polls(fleet):
    add_link(fleet)
    import_text(fleet, min_max_csv([(-70, -40)] * 8))
    import_text(fleet, history_csv(spells((1, -40)), start_ms=hours(0.5) + 1))
    assert a_to_b(fleet).known_s == 7200


def test_statistics_and_events_outlive_the_rows(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((30, -40), (1, -65), (113, -40))))
    before = link_stats(fleet, "hop", None, None), list_events(fleet, Search())
    with fleet.database.write() as tx:
        tx.execute(day_chunks.delete().where(day_chunks.c.last_ms < hours(72)))
        assert history.span_ms(tx, fleet.inventory().link("hop").key)[0] == hours(72)
    assert (link_stats(fleet, "hop", None, None), list_events(fleet, Search())) == before
    import_text(fleet, history_csv([-40], start_ms=hours(73), direction="b_to_a"))
    assert a_to_b(fleet) == before[0].directions["a_to_b"]
    assert list_events(fleet, Search()) == before[1]


def test_a_region_pools_its_links_by_their_time(fleet):
    for link, region, levels in (
        ("hop", "North", spells((9, -40), (1, -80))),
        ("two", "north", spells((30, -40))),
        ("far", "South", spells((6, -40), (4, -80))),
    ):
        add_link(fleet, id=link, region=region)
        import_text(fleet, history_csv(levels, link=link))
    pooled = pooled_stats(fleet, "NORTH", None, None)
    assert (pooled.links, pooled.directions_with_data, pooled.coverage) == (2, 2, 0.5)
    assert at(pooled.exceedance, 30).measured_pct == pytest.approx(2.5)
    assert (pooled.outage_s, pooled.directions_over_budget) == (3600, 1)
    with pytest.raises(NotFoundError, match="South"):
        pooled_stats(fleet, "West", None, None)


def test_events_are_searched_and_paged_alike_from_summaries_and_from_new_rows(fleet):
    add_link(fleet)
    add_link(fleet, id="two")
    day = np.concatenate([spells((23.9, -40)), [-44, -50, -58, -66, -60, -55], [-50, -44]])
    for link in ("hop", "two"):
        for direction in ("a_to_b", "b_to_a"):
            levels = np.append(np.tile(day, 5), spells((1, -40)))
            import_text(fleet, history_csv(levels, link=link, direction=direction))
    stored = list_events(fleet, Search()).items
    assert {(e.length_s, e.depth_db, e.kind) for e in stored} == {(480, 26, "rain")}
    assert [e.start for e in stored] == sorted((e.start for e in stored), reverse=True)
    assert len(stored) == 20

    store_readings(
        fleet, [(123 * 60 + m, {"rsl_dbm": -47.0 if m == 5 else -40.0}) for m in range(9)]
    )
    seen, cursor = [], None
    while not seen or cursor:
        page = list_events(fleet, Search(), cursor=cursor, limit=3)
        seen, cursor = seen + page.items, page.next
    assert (seen[0].start, seen[1:]) == (format_time(hours(123) + 5 * MINUTE_MS), stored)
    for search, count in (
        (Search(link_id="two", direction="b_to_a"), 5),
        (Search(min_depth_db=26), 20),
        (Search(min_length_s=481), 0),
        (Search(kind="multipath"), 0),
        (Search(from_ms=hours(23.9), to_ms=hours(24)), 4),
        (Search(from_ms=hours(24), to_ms=hours(47)), 0),
    ):
        assert len(list_events(fleet, search).items) == count, search
