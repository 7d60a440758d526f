import numpy as np
import pytest

from monitor.compare.statistics.curve import curve_of
from monitor.compare.statistics.events import find_events, likely_kind
from monitor.compare.statistics.fades import measure_fades
from monitor.model.ends import Direction
from monitor.model.readings import State
from monitor.model.times import HOUR_MS, LATEST_MS, MINUTE_MS
from tests.support.fading import prediction_of
from tests.support.scenes import hours, minutes

SHOWER = [4, 9, 17, 22, 15, 8, 3]
FLUTTER = [4, 18, 3, 12, 25, 5, 14, 3, 20, 4]
LONG_HOP = {"frequency_ghz": 7, "length_km": 45}


def series_of(depths_db):
    return minutes(-40 - np.concatenate([np.zeros(600), depths_db, np.zeros(600)]))


def events_of(series, opposite=None):
    return find_events(measure_fades(series), measure_fades(opposite or series), 0, LATEST_MS)


def test_an_event_has_its_start_length_and_depth():
    (event,) = events_of(series_of([1, 2, *SHOWER, 2]))
    assert (event.start_ms, event.length_ms) == (hours(10) + 2 * MINUTE_MS, 7 * MINUTE_MS)
    assert (event.depth_db, event.rsl_min_dbm, event.end_seen) == (22, -62, True)


def test_a_short_lull_joins_two_fades_and_a_shallow_one_is_no_event():
    assert len(events_of(series_of(SHOWER + [0] * 10 + SHOWER))) == 1
    assert len(events_of(series_of(SHOWER + [0] * 11 + SHOWER))) == 2
    assert events_of(series_of([4.9] * 30)) == []


def test_lost_polls_and_lost_signal_stay_inside_the_event():
    series = series_of([5, 15, 30, *[np.nan] * 40, 25, 5])
    series.state[603:613] = State.NO_SIGNAL
    (event,) = events_of(series)
    lengths_ms = event.length_ms, event.no_signal_ms, event.gap_ms
    assert lengths_ms == (45 * MINUTE_MS, 10 * MINUTE_MS, 30 * MINUTE_MS)


def test_an_event_that_is_not_seen_to_end_says_so():
    (unfinished,) = events_of(series_of(SHOWER)[:604])
    (dead,) = events_of(series_of([55] * 5000))
    assert (unfinished.end_seen, dead.end_seen, dead.length_ms) == (False, False, 26 * HOUR_MS)


@pytest.mark.parametrize(
    ("depths_db", "opposite_db", "design", "kind"),
    [
        (SHOWER, SHOWER, {}, "rain"),
        (SHOWER, [0] * 7, {}, "unknown"),
        (FLUTTER, FLUTTER, {}, "unknown"),
        ([20] * 60, [20] * 60, {}, "unknown"),
        (FLUTTER, FLUTTER, LONG_HOP, "multipath"),
        (SHOWER, [3] * 7, LONG_HOP, "multipath"),
        ([25], [0], LONG_HOP, "multipath"),
        (SHOWER, SHOWER, {"frequency_ghz": None}, "unknown"),
    ],
)
def test_the_kind_must_fit_both_the_fade_and_the_path(depths_db, opposite_db, design, kind):
    (event,) = events_of(series_of(depths_db), series_of(opposite_db))
    prediction = prediction_of(**design)
    frequency_ghz = prediction.directions[Direction.A_TO_B].frequency_ghz
    assert likely_kind(event, curve_of(prediction, Direction.A_TO_B), frequency_ghz) == kind
