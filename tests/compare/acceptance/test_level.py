"""The level against the design of −40 dBm, through weather and power control."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.model.readings import State
from monitor.model.series import Series
from monitor.model.times import MINUTE_MS
from tests.support.acceptance_scenes import check_of, judged, kinds_of, sent, steady
from tests.support.real_acceptance import assessed, days_of, design_for, real_links
from tests.support.scenes import minutes, rain_db, spells


@pytest.mark.parametrize(
    ("level_dbm", "tolerance_db", "verdict"),
    [
        (-40, 3, "pass"),
        (-43, 3, "pass"),
        (-43.5, 3, "marginal"),
        (-44, 3, "marginal"),
        (-44.5, 3, "fail"),
        (-37, 3, "pass"),
        (-36.5, 3, "marginal"),
        (-30, 3, "fail"),
        (-44.5, 5, "pass"),
        (-42.5, 1, "fail"),
    ],
)
def test_limits(level_dbm, tolerance_db, verdict):
    found = judged(spells((24, level_dbm)), tolerance_db=tolerance_db)
    assert (found.verdict, found.is_provisional) == (verdict, False)
    assert (check_of(found, "level").measured, check_of(found, "level").expected) == (
        level_dbm,
        -40,
    )


@pytest.mark.parametrize(
    ("level_dbm", "likely", "unlikely"),
    [
        (-47, "misalignment", "side_lobe"),
        (-57, "side_lobe", "crossed_polarisation"),
        (-65, "crossed_polarisation", "misalignment"),
        (-33, "design_data", "overload"),
        (-20, "overload", "misalignment"),
    ],
)
def test_causes_follow_the_size_of_the_difference(level_dbm, likely, unlikely):
    kinds = kinds_of(judged(steady(level_dbm)))
    assert likely in kinds
    assert unlikely not in kinds
    assert len(kinds) == len(set(kinds))


@pytest.mark.parametrize(("level_dbm", "verdict"), [(-40, "pass"), (-47, "fail")])
def test_the_dry_part_decides(level_dbm, verdict):
    rain = np.concatenate([np.zeros(300), 3 + rain_db(10, 20), np.zeros(540)])
    found = judged(steady(level_dbm) - rain)
    assert found.verdict == verdict
    assert check_of(found, "level").measured == pytest.approx(level_dbm, abs=0.1)


@given(
    seed=st.integers(0, 10**6),
    length_h=st.sampled_from([0.25, 1, 6, 24]),
    peak_db=st.floats(5, 30),
)
@settings(max_examples=60)
def test_rain_that_comes_and_goes_never_fails_a_sound_link(seed, length_h, peak_db):
    rain = rain_db(length_h, peak_db, seed)
    assert judged(steady(-40, length_h) - rain + rain.min()).verdict != "fail"


@pytest.mark.parametrize("seed", range(5))
def test_a_day_of_rain_without_a_break_is_inconclusive(seed):
    found = judged(-46 - rain_db(24, 25, seed))
    assert found.verdict == "inconclusive"
    assert "rain" in kinds_of(found)


def test_one_dry_half_hour_forbids_a_fail():
    assert judged(spells((10, -47), (0.5, -40), (13.5, -47))).verdict == "inconclusive"


def test_earlier_days_expose_steady_rain():
    assert judged(steady(-48, 1)).verdict == "fail"
    assert judged(steady(-48, 1), earlier=sent(steady(-40))).verdict == "inconclusive"
    assert judged(steady(-48, 24), earlier=sent(steady(-40))).verdict == "fail"


@pytest.mark.parametrize(("level_dbm", "verdict"), [(-41, "pass"), (-47, "fail"), (-60, "fail")])
def test_a_quarter_of_an_hour_gives_a_provisional_answer(level_dbm, verdict):
    found = judged(steady(level_dbm, 0.25))
    assert (found.verdict, found.is_provisional) == (verdict, True)


@pytest.mark.parametrize(
    ("count", "step_ms"), [(1, MINUTE_MS), (10, MINUTE_MS), (600, 1000), (5, 240 * MINUTE_MS)]
)
def test_less_is_inconclusive(count, step_ms):
    found = judged(sent(np.full(count, -60.0), step_ms=step_ms))
    assert found.verdict == "inconclusive"
    assert "15 min" in found.summary


def test_a_frozen_level_in_a_storm_does_not_fail():
    assert judged(spells((0.25, -65)), np.linspace(-60, -85, 15)).verdict == "inconclusive"


def test_after_alignment_only_the_new_level_counts():
    found = judged(spells((23.75, -60), (0.25, -40.5)))
    assert (found.verdict, found.is_provisional) == ("pass", True)
    assert check_of(found, "level").measured == -40.5


def test_a_link_that_has_dropped_is_not_passed_on_its_past():
    found = judged(spells((18, -40), (6, -50)))
    assert found.verdict == "inconclusive"
    assert "2025-03-01T18:00:00Z" in found.summary


@pytest.mark.parametrize(("before_dbm", "verdict"), [(-42.5, "inconclusive"), (-39, "pass")])
def test_a_small_drop_counts_where_what_is_left_would_fail(before_dbm, verdict):
    assert judged(spells((10, before_dbm), (14, before_dbm - 3.5))).verdict == verdict


@pytest.mark.parametrize(("first_dbm", "now_dbm", "verdict"), [(20, 10, "fail"), (10, 20, "pass")])
def test_the_power_is_judged_as_it_is_now(first_dbm, now_dbm, verdict):
    tsl_dbm = spells((20, first_dbm), (4, now_dbm))
    found = judged(sent(tsl_dbm - 60, tsl_dbm))
    assert (found.verdict, check_of(found, "tx_power").measured) == (verdict, now_dbm)
    assert check_of(found, "margin").measured == now_dbm - 60 + 75


def test_power_control_cannot_hide_a_loss():
    found = judged(sent(steady(-47), 13), atpc=True)
    assert (found.verdict, check_of(found, "margin").measured) == ("pass", pytest.approx(35, 0.01))
    found = judged(sent(steady(-47), 19), atpc=True)
    assert found.verdict == "fail"
    assert check_of(found, "level").measured == pytest.approx(-46, abs=0.05)


def test_power_control_without_tsl_is_unknown_beyond_its_range():
    held = minutes(steady(-50))
    assert judged(held, atpc=True).verdict == "inconclusive"
    assert judged(held, atpc=True, atpc_target_dbm=-50).verdict == "inconclusive"
    assert judged(held, atpc=True, atpc_range_db=3).verdict == "fail"
    assert judged(held).verdict == "fail"


def test_checks_without_data_are_skipped():
    found = judged(minutes(steady(-40)), Series(), threshold_dbm=None)
    done = {(check.name, check.direction) for check in found.checks if check.status != "skipped"}
    assert done == {("level", "a_to_b"), ("stability", "a_to_b")}
    assert len(found.checks) == 15
    assert found.verdict == "pass"
    assert "b to a was not checked" in found.summary


def test_without_a_design_level_it_is_inconclusive():
    found = judged(steady(-40), design_rsl_dbm=None)
    assert found.verdict == "inconclusive"
    assert "design_rsl_dbm" in found.summary


def test_a_direction_without_signal_is_not_overlooked():
    lost = minutes(np.full(60, np.nan))
    lost.state[:] = State.NO_SIGNAL
    found = judged(steady(-40), lost)
    assert (found.verdict, kinds_of(found)) == ("inconclusive", ["no_signal"])


@pytest.mark.parametrize(("level_dbm", "verdict"), [(-40, "pass"), (-47, "fail")])
def test_min_max_records(level_dbm, verdict):
    limits = {"rsl_min_dbm": level_dbm - 0.5, "rsl_max_dbm": level_dbm + 0.5}
    records = minutes(np.full(96, np.nan), step_ms=15 * MINUTE_MS, **limits)
    records.state[:] = State.INTERVAL
    found = judged(records)
    assert (found.verdict, found.is_provisional) == (verdict, False)


def test_real_german_link_days():
    links = real_links("germany_2018").values()
    for form in ("level only", "full power, atpc"):
        true, too_high = (
            np.array(
                [
                    assessed(link, revision, day_ms).verdict.value
                    for link in links
                    if (revision := design_for(link, form, raised_db))
                    for day_ms in days_of(link)[1::2]
                ]
            )
            for raised_db in (0, 6)
        )
        assert np.mean(true == "fail") <= 0.01
        assert np.mean(true == "pass") >= 0.8
        assert np.mean(too_high == "pass") <= 0.01
        assert np.mean(too_high == "fail") >= 0.9
