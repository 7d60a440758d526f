import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.compare.medians import group_medians
from monitor.compare.statistics.durations import durations_ms
from monitor.compare.statistics.fades import measure_fades
from monitor.model.readings import State
from monitor.model.series import merge
from monitor.model.times import LATEST_MS, MINUTE_MS
from tests.support.scenes import hours, minutes, spells


def minutes_at_least(series, depth_db):
    return measure_fades(series).tally(0, LATEST_MS).at_least_ms(depth_db) / MINUTE_MS


def test_a_fade_counts_at_its_own_depth_and_at_every_shallower_one():
    series = minutes(spells((10, -40.1), (1, -50.1), (0.5, -65.1), (10, -40.1)))
    assert [minutes_at_least(series, d) for d in (3, 10, 15, 25, 30)] == [90, 90, 30, 30, 0]


def test_a_fade_that_power_control_hides_is_still_counted():
    series = minutes(spells((21, -40)), tsl_dbm=spells((10, 8), (1, 20), (10, 8)))
    assert minutes_at_least(series, 10) == 60


def test_a_sample_without_tsl_is_measured_by_its_level():
    series = minutes(spells((10, -40), (1, -46), (9, -40)), tsl_dbm=spells((9, 20), (11, np.nan)))
    assert [minutes_at_least(series, depth) for depth in (5, 10)] == [60, 0]


def test_a_lasting_step_is_no_fade():
    assert minutes_at_least(minutes(spells((100, -40), (100, -48))), 3) == 0


def test_faster_polling_in_a_fade_does_not_inflate_it():
    fast = minutes([-60] * 720, hours(9), step_ms=5000)
    series = merge([minutes(spells((9, -40))), fast, minutes(spells((10, -40)), hours(10))])
    assert minutes_at_least(series, 20) == 60
    assert minutes_at_least(series, 0) == 20 * 60


def test_a_gap_after_a_deep_sample_is_not_fade_time():
    series = minutes(spells((9, -40), (1 / 60, -70), (0.5, np.nan), (9, -40)))
    assert minutes_at_least(series, 30) == 1


def test_polls_that_keep_failing_are_not_a_slower_pace():
    assert minutes_at_least(minutes([-40, np.nan] * 50), 0) == 50


def test_no_signal_is_timed_apart_and_is_no_level():
    series = minutes(spells((5, -40), (1, np.nan), (5, -40)))
    series.state[series.state == State.EMPTY] = State.NO_SIGNAL
    tally = measure_fades(series).tally(0, LATEST_MS)
    assert (tally.samples, tally.no_signal_ms, tally.at_least_ms(3)) == (600, 60 * MINUTE_MS, 0)


@pytest.mark.parametrize(
    ("times_s", "expected_s"),
    [
        ([0], [60]),
        ([0, 900, 1800], [900] * 3),
        ([0, 59, 121, 180, 240], [59, 62, 59, 60, 59.5]),
        ([0, 60, 120, 100_000, 100_060], [60] * 5),
    ],
)
def test_each_sample_speaks_for_its_interval(times_s, expected_s):
    assert (durations_ms(np.array(times_s) * 1000) / 1000).tolist() == expected_s


@given(st.lists(st.tuples(st.integers(0, 30) | st.just(0), st.floats(-99, 0) | st.just(np.nan))))
def test_group_medians_agree_with_numpy(pairs):
    pairs.sort(key=lambda pair: pair[0])
    groups, values = np.array([g for g, _ in pairs], int), np.array([v for _, v in pairs])
    found = dict(zip(*group_medians(groups, values), strict=True))
    known = ~np.isnan(values)
    assert found == {g: np.median(values[known & (groups == g)]) for g in set(groups[known])}
