import numpy as np
import pytest

from monitor.compare.statistics.curve import curve_of
from monitor.compare.statistics.fades import measure_fades
from monitor.compare.statistics.verdict import judge_fading
from monitor.model.ends import Direction
from monitor.model.times import LATEST_MS, MINUTE_MS
from tests.support.fading import levels_dbm, prediction_of, weather
from tests.support.scenes import minutes, spells

PREDICTION = prediction_of()
EVERY_MINUTES = 5


def verdict_of(rsl_dbm, *, hides_fades=False, step_ms=EVERY_MINUTES * MINUTE_MS):
    curve = curve_of(PREDICTION, Direction.A_TO_B)
    tally = measure_fades(minutes(rsl_dbm, step_ms=step_ms)).tally(0, LATEST_MS)
    return judge_fading(tally, curve.yardstick(curve.test_depth_db()), hides_fades=hides_fades)


def year(times, seed=3):
    random = np.random.default_rng(seed)
    return levels_dbm(PREDICTION, weather(random)[::EVERY_MINUTES], random, times=times)


@pytest.mark.parametrize(("times", "word"), [(1, "consistent"), (20, "worse")])
def test_a_year_is_judged_and_its_interval_holds_the_truth(times, word):
    verdict = verdict_of(year(times))
    assert verdict.word == word
    assert verdict.lowest_ratio < times < verdict.highest_ratio
    assert verdict.lowest_ratio < verdict.ratio < verdict.highest_ratio
    assert "dB or more took" in verdict.reason


def test_a_year_without_fades_is_better_unless_power_control_could_hide_them():
    calm = np.full(365 * 288, -40.0)
    assert verdict_of(calm).word == "better"
    hidden = verdict_of(calm, hides_fades=True)
    assert (hidden.word, hidden.highest_ratio) == ("inconclusive", None)


@pytest.mark.parametrize("days", [30, 180])
def test_a_calm_season_proves_nothing(days):
    assert verdict_of(np.full(days * 288, -40.0)).word == "inconclusive"


def test_one_storm_is_not_worse_however_long_but_the_same_every_day_is():
    storm = verdict_of(spells((99, -40), (20, -65), (99, -40)), step_ms=MINUTE_MS)
    assert (storm.word, storm.ratio > 100) == ("inconclusive", True)
    assert "fewer than 3 days" in storm.reason
    assert verdict_of(np.tile(spells((22, -40), (2, -65)), 10), step_ms=MINUTE_MS).word == "worse"


def test_a_radio_that_drops_to_its_noise_floor_is_not_fading():
    verdict = verdict_of(np.tile(spells((22, -40), (2, -95)), 10), step_ms=MINUTE_MS)
    assert (verdict.word, verdict.ratio) == ("inconclusive", 0)
