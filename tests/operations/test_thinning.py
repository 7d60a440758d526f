import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.model.readings import State
from monitor.model.times import MINUTE_MS
from monitor.operations.thinning import Thinner
from tests.support.scenes import START_MS, minutes


def thinned(series, most_points, parts=1):
    thinner = Thinner(START_MS, int(series.time_ms[-1]) + 1, most_points)
    for rows in np.array_split(np.arange(len(series)), parts):
        thinner.add(series[rows])
    return thinner.kept


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(10, 700), st.integers(1, 5))
def test_the_extremes_stay_and_the_limit_holds(seed, most_points, parts):
    random = np.random.default_rng(seed)
    rsl_dbm, tsl_dbm = random.normal(-50, 8, 3000), random.normal(15, 3, 3000)
    rsl_dbm[random.random(3000) < 0.2] = np.nan
    names = random.choice(np.array(["QPSK", "64QAM", "256QAM", None]), 3000)
    series = minutes(rsl_dbm, tsl_dbm=tsl_dbm, modulation=names, rsl_min_dbm=rsl_dbm - tsl_dbm**2)
    series.state[np.isnan(rsl_dbm) & (random.random(3000) < 0.5)] = State.NO_SIGNAL
    kept = thinned(series, most_points, parts)
    assert len(kept) <= most_points
    level = kept[kept.state == State.LEVEL]
    rows = (level.time_ms - START_MS) // MINUTE_MS
    assert (level.column("rsl_dbm") == rsl_dbm[rows]).all()
    extremes = np.nanargmin(rsl_dbm), np.nanargmax(rsl_dbm), np.nanargmax(tsl_dbm - rsl_dbm)
    assert {*extremes, np.nanargmin(rsl_dbm - tsl_dbm**2)} <= set(rows)
    assert State.NO_SIGNAL in kept.state


def test_every_fade_of_one_sample_survives():
    rsl_dbm = np.full(100_000, -40.0)
    rsl_dbm[777::5000] = -50 - np.arange(20)
    kept = thinned(minutes(rsl_dbm), 700, parts=3).column("rsl_dbm")
    assert list(kept[kept < -40]) == list(range(-50, -70, -1))


def test_a_fade_that_power_control_hides_and_a_brief_downshift_survive():
    tsl_dbm, names = np.full(10_000, 10.0), np.full(10_000, "256QAM", object)
    tsl_dbm[4321], names[8765] = 22, "16QAM"
    kept = thinned(minutes(np.full(10_000, -40), tsl_dbm=tsl_dbm, modulation=names), 70)
    assert kept.column("tsl_dbm").max() == 22
    assert "16QAM" in kept.column("modulation")


def test_a_gap_is_marked_where_it_starts_even_between_two_parts():
    rsl_dbm = np.full(1000, -40.0)
    rsl_dbm[400:600] = np.nan
    for most_points, parts in ((5000, 1), (5000, 2), (70, 2)):
        kept = thinned(minutes(rsl_dbm), most_points, parts)
        assert list(kept.time_ms[kept.state == State.EMPTY]) == [START_MS + 400 * MINUTE_MS]
