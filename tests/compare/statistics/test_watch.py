import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from monitor.compare.statistics.watch import FadeWatch
from monitor.model.ends import Direction
from monitor.model.readings import Flag, State
from monitor.model.series import merge
from tests.support.fading import prediction_of
from tests.support.scenes import hours, minutes, spells

STORED = TypeAdapter(FadeWatch)
BUDGET, FADING = "outage_budget_spent", "fading_above_prediction"


def changes(series, cuts=(), maintenance=(), **design):
    """(kind, time, sentence) whenever an alert would open; the sentence is None when it clears."""
    prediction, watch, is_open, found = prediction_of(**design), FadeWatch(), set(), []
    for first, end in zip([0, *cuts], [*cuts, len(series)], strict=True):
        part = series[first:end]
        depth_db = -40 - part.column("rsl_dbm")
        for finding in watch.advance(part, depth_db, prediction, Direction.A_TO_B, maintenance):
            for index, time_ms in enumerate(finding.time_ms.tolist()):
                if (finding.absent if finding.kind in is_open else finding.present)[index]:
                    is_open ^= {finding.kind}
                    sentence = finding.describe(index) if finding.kind in is_open else None
                    found.append((finding.kind, time_ms, sentence))
        watch = STORED.validate_json(STORED.dump_json(watch))
    return sorted(found, key=lambda change: change[:2]), watch


def test_the_budget_is_spent_after_53_minutes_and_said_once_the_link_is_back():
    assert changes(minutes(spells((1, -40), (52 / 60, -80), (1, -40))))[0] == []
    assert changes(minutes(spells((1, -40), (5, -80))))[0] == []
    ((kind, time_ms, sentence),), _ = changes(minutes(spells((1, -40), (1, -80), (1, -40))))
    assert (kind, time_ms) == (BUDGET, hours(2))
    assert "60 min since 2025-03-01 (estimated from its levels): 114% of the 53 min" in sentence


def test_an_outage_leaves_the_account_after_a_year():
    later = minutes([-40] * 3, hours(24 * 364), step_ms=hours(24) - hours(0))
    found, watch = changes(merge([minutes(spells((1, -40), (1, -80), (1, -40))), later]))
    assert (found[1:], watch.outage_ms) == ([(BUDGET, hours(24 * 365), None)], {})


@pytest.mark.parametrize("failures_are_rows", [True, False])
def test_a_gap_is_no_outage(failures_are_rows):
    series = minutes(spells((1, -40), (0.1, -80), (9, np.nan), (1, -40)))
    assert changes(series if failures_are_rows else series[series.state == State.LEVEL])[0] == []


def test_the_radios_counter_tells_of_a_gap_unless_that_was_maintenance():
    series = merge([minutes([-40] * 9, uas_s=7000.0), minutes([-40] * 9, hours(2), uas_s=10_600.0)])
    ((kind, _, sentence),), _ = changes(series)
    assert kind == BUDGET
    assert "60 min since 2025-03-01 (counted by the radio)" in sentence
    assert changes(series, maintenance=[(hours(0.5), hours(1.9))])[0] == []


def test_a_counter_is_believed_over_the_levels_and_survives_resets():
    uas_s = np.array([500, 500, 530, 0, 10, 4e9, 4e9, 4e9])
    assert sum(changes(minutes([-80] * 8, uas_s=uas_s))[1].outage_ms.values()) == 40_000
    flags = float(Flag.COUNTERS_PER_INTERVAL)
    restarting = minutes([-40] * 3, step_ms=3_600_000, uas_s=np.array([0.0, 50, 90]), flags=flags)
    assert changes(restarting)[1].outage_ms == {}


def test_deep_fades_on_many_days_are_above_the_prediction_and_one_long_one_is_not():
    found, _ = changes(minutes(np.tile(spells((22, -40), (2, -60)), 20)))
    ((kind, time_ms, sentence),) = found
    assert (kind, time_ms) == (FADING, hours(13 * 24))
    assert "days since 2025-03-01, where P.530-17 predicts" in sentence
    assert changes(minutes(spells((100, -40), (20, -60), (400, -40))))[0] == []


def test_sudden_outages_are_not_fading():
    found, _ = changes(minutes(np.tile(spells((22, -40), (2, -95)), 20)))
    assert [kind for kind, *_ in found] == [BUDGET]


def test_a_link_without_a_prediction_has_only_a_budget():
    series = minutes(np.tile(spells((20, -40), (2, -60), (2, -95)), 20))
    found, _ = changes(series, frequency_ghz=None, threshold_dbm=None)
    assert [kind for kind, *_ in found] == [BUDGET]


@settings(max_examples=25)
@given(st.integers(0, 999), st.lists(st.integers(1, 899), max_size=60, unique=True))
def test_batches_make_no_difference(seed, cuts):
    random = np.random.default_rng(seed)
    levels = random.choice([-40, -40, -60, -80, np.nan], 900).repeat(random.integers(1, 25, 900))
    uas_s = np.where(np.arange(900) % 300 < 40, np.arange(900.0), np.nan)
    series = minutes(levels[:900], uas_s=uas_s)
    series.time_ms[:] = hours(0) + random.choice([5, 600, 600, 610, 4000], 900).cumsum() * 1000
    whole = changes(series)
    assert whole[1].outage_ms
    assert changes(series, sorted(cuts)) == whole
    assert changes(series, range(1, 900, 7)) == whole


@pytest.mark.parametrize(("after_dbm", "minutes_faded"), [(-60, 72), (-40, 6)])
def test_lost_polls_count_as_fading_only_inside_a_fade(after_dbm, minutes_faded):
    series = minutes(spells((1, -40), (0.1, -60), (1, np.nan), (0.1, after_dbm), (1, -40)))
    for rows in (series, series[series.state == State.LEVEL]):
        assert sum(changes(rows)[1].faded_ms.values()) == minutes_faded * 60_000
