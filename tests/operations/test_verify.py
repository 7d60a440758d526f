from dataclasses import replace

import pytest

from monitor.model.errors import InputError
from monitor.model.times import MINUTE_MS, format_time
from monitor.operations.detail import show_link
from monitor.operations.links import import_links
from monitor.operations.references import reset_reference
from monitor.operations.verify import Terms, accept_link, roll_out, verify_link
from tests.support.acceptance_scenes import both_ways_csv
from tests.support.scenes import add_link, history_csv, hours, import_text, post, spells


def verified(fleet, **terms):
    return verify_link(fleet, "hop", Terms(**terms)).result


def test_the_window_is_the_last_day_with_data(fleet):
    add_link(fleet)
    assert (verified(fleet).verdict, verified(fleet).from_time) == ("inconclusive", None)
    import_text(fleet, both_ways_csv(spells((24, -40), (24, -50), (60, float("nan")))))
    result = verified(fleet)
    assert (result.verdict, result.directions["a_to_b"].samples) == ("fail", 1440)
    assert result.to_time == "2025-03-02T23:59:01Z"
    assert verified(fleet, to_ms=hours(24)).verdict == "pass"
    edges = verified(fleet, from_ms=hours(1), to_ms=hours(2))
    assert (edges.directions["b_to_a"].samples, edges.provisional) == (60, True)
    assert verified(fleet, from_ms=hours(50)).summary == "There are no levels in this window."


def test_readings_are_paired_across_the_link(fleet):
    add_link(fleet, b_tx_dbm=10, a_design_rsl_dbm=-50, a_frequency_ghz=18.195)
    ends = {
        "a": {"rsl_dbm": -50, "tsl_dbm": 20, "tx_frequency_mhz": 18195},
        "b": {"rsl_dbm": -40, "tsl_dbm": 10},
    }
    times_ms = range(hours(0), hours(0.25), MINUTE_MS)
    post(fleet, [{"time": at, "end": end, **ends[end]} for at in times_ms for end in ends])
    result = verified(fleet)
    assert (result.verdict, result.provisional) == ("pass", True)
    assert [built.loss_db for built in result.directions.values()] == [60, 60]
    assert [c.status for c in result.checks if c.name == "frequency"] == ["pass", "skipped"]


def test_the_design_in_force_is_used(fleet):
    add_link(fleet)
    import_text(fleet, both_ways_csv(spells((12, -40), (12, -50))))
    add_link(fleet, design_rsl_dbm=-50, valid_from_ms=hours(12))
    result = verified(fleet)
    assert (result.verdict, result.from_time) == ("pass", format_time(hours(12)))
    earlier = verified(fleet, to_ms=hours(12))
    assert earlier.verdict == "pass"
    assert "Another design applies" in earlier.notes[0]


def test_maintenance_is_left_out(fleet):
    add_link(fleet)
    import_text(fleet, both_ways_csv(spells((20, -40), (4, -60))))
    assert verified(fleet).verdict == "inconclusive"
    by_id = fleet.inventory().by_id
    by_id["hop"] = replace(by_id["hop"], maintenance=((hours(20), hours(30)),))
    assert (verified(fleet).verdict, verified(fleet).directions["a_to_b"].samples) == ("pass", 1200)


def test_a_short_margin_comes_with_remedies(fleet):
    add_link(fleet, threshold_dbm=-50)
    import_text(fleet, both_ways_csv(spells((6, -41))))
    built = verified(fleet).directions["a_to_b"]
    assert (built.margin_db, built.design_margin_db) == (9, 10)
    assert built.availability_pct < built.design_availability_pct < 99.99
    assert any(remedy.closes_gap for remedy in built.remedies)


def test_accepting_stores_the_result_and_pins_the_reference(fleet):
    add_link(fleet)
    import_text(fleet, both_ways_csv(spells((8, -41))))
    assert accept_link(fleet, "hop", Terms()).result.not_accepted is None
    import_text(fleet, both_ways_csv(spells((30, -48)), start_ms=hours(8)))
    later = verified(fleet)
    assert (later.verdict, later.accepted.verdict) == ("fail", "pass")
    assert later.accepted.result["directions"]["a_to_b"]["loss_db"] == 61
    reference = show_link(fleet, "hop").directions["a_to_b"].reference
    assert (reference.loss_db, reference.source) == (61, "accepted")


@pytest.mark.parametrize(
    ("levels", "why", "can_be_forced"),
    [((6, -50), "fail", True), ((1, -40), "provisional", True), ((0.1, -40), "no unfaded", False)],
)
def test_what_is_not_accepted(fleet, levels, why, can_be_forced):
    add_link(fleet)
    import_text(fleet, both_ways_csv(spells(levels)))
    assert why in accept_link(fleet, "hop", Terms()).result.not_accepted
    assert verified(fleet).accepted is None
    accept_link(fleet, "hop", Terms(), force=True)
    assert (verified(fleet).accepted is not None) == can_be_forced


def test_a_roll_out_is_all_links_or_a_region(fleet):
    import_links(fleet, b"id,region\nc,North\na,north\nb,South\nd,\n", "links.csv")
    assert roll_out(fleet) == ["a", "b", "c", "d"]
    assert roll_out(fleet, "NORTH") == ["a", "c"]
    assert roll_out(fleet, "north", after="a") == ["c"]
    with pytest.raises(InputError, match="South"):
        roll_out(fleet, "West")


def test_an_end_that_fell_silent_is_noted(fleet):
    add_link(fleet)
    import_text(fleet, both_ways_csv(spells((4, -40))))
    assert verified(fleet).notes == []
    import_text(fleet, history_csv(spells((20, -40)), start_ms=hours(4)))
    (note,) = verified(fleet).notes
    assert note.startswith("End a gave no reading after 2025-03-01T03:59:00Z")


def test_accepting_takes_the_place_of_a_reference_set_for_a_later_time(fleet):
    def reference():
        found = show_link(fleet, "hop").directions["a_to_b"].reference
        return found and (found.source, found.loss_db)

    add_link(fleet)
    import_text(fleet, both_ways_csv(spells((24, -40), (24, -46))))
    reset_reference(fleet, "hop")
    accept_link(fleet, "hop", Terms(), force=True)
    assert reference() == ("accepted", 66)
    accept_link(fleet, "hop", Terms(to_ms=hours(24)))
    assert reference() == ("accepted", 60)
