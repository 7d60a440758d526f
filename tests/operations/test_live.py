import numpy as np
import pytest

from monitor.compare.silence import Listening
from monitor.model.times import MINUTE_MS, now_ms
from monitor.operations import upkeep
from monitor.operations.detail import show_link
from monitor.operations.live import judge_live
from monitor.operations.samples import list_samples
from tests.support.scenes import (
    START_MS,
    add_link,
    alerts_of,
    history_csv,
    hours,
    import_text,
    post,
    rain_db,
    spells,
)


def a_to_b(fleet):
    return show_link(fleet, "hop").directions["a_to_b"]


def at_b(levels, start_ms=START_MS):
    return [
        {"end": "b", "time": start_ms + n * MINUTE_MS, "rsl_dbm": x} for n, x in enumerate(levels)
    ]


def test_a_reading_shows_at_once_and_is_paired_when_the_far_end_follows(fleet):
    add_link(fleet, atpc=True)
    post(fleet, [{"end": "b", "time": now_ms() - 900, "rsl_dbm": -50, "tsl_dbm": 3}])
    alone = a_to_b(fleet)
    assert (alone.margin_db, alone.margin_is_lower_bound, alone.tsl_dbm) == (25, True, None)
    post(fleet, [{"end": "a", "time": now_ms(), "rsl_dbm": -57, "tsl_dbm": 11}])
    paired = a_to_b(fleet)
    assert (paired.margin_db, paired.margin_is_lower_bound, paired.stale) == (25 + 9, False, False)


def test_unused_power_counts_only_where_the_design_declares_it(fleet):
    add_link(fleet)
    post(fleet, [{"direction": "a_to_b", "time": now_ms(), "rsl_dbm": -50, "tsl_dbm": 11}])
    assert a_to_b(fleet).margin_db == 25


def test_every_unknown_value_has_a_reason(fleet):
    add_link(fleet, threshold_dbm=None, design_rsl_dbm=None, frequency_ghz=None)
    post(fleet, at_b([-50]))
    for status in show_link(fleet, "hop").directions.values():
        unknown = {name for name, value in status if value is None}
        assert unknown == {name for name, why in status.unknown.items() if why}
        assert "margin_db" in unknown


def test_a_late_reading_joins_history_without_rewinding_the_status(fleet):
    add_link(fleet)
    post(fleet, at_b([-41], hours(5)))
    post(fleet, at_b([-80, -80, -80]))
    assert (a_to_b(fleet).rsl_dbm, alerts_of(fleet)) == (-41, [])
    assert [s.rsl_dbm for s in list_samples(fleet, "hop", limit=9).items] == [-80, -80, -80, -41]


def test_live_readings_raise_what_a_replay_of_them_raises(fleet):
    loss_db = np.concatenate([spells((1, 56)), 56 + rain_db(0.5, 60), spells((3, 84))]).round(1)
    tsl_dbm = np.clip(np.floor(loss_db - 48), 5, 20)
    rsl_dbm = (tsl_dbm - loss_db).round(1)
    add_link(fleet, atpc=True)
    add_link(fleet, atpc=True, id="twin")
    import_text(fleet, history_csv(rsl_dbm, tsl_dbm, link="twin"))
    for first in range(0, len(rsl_dbm), 3):
        readings = at_b(rsl_dbm[first : first + 3].tolist(), START_MS + first * MINUTE_MS)
        post(fleet, readings)
        far = zip(readings, tsl_dbm[first:].tolist(), strict=False)
        post(fleet, [{"end": "a", "time": r["time"] + 400, "tsl_dbm": tsl} for r, tsl in far])
        if first % 60 == 0:
            list(upkeep.compact(fleet, now_ms()))

    def story(link):
        own = [a for a in alerts_of(fleet) if a.link == link and a.direction == "a_to_b"]
        return sorted((a.kind, a.raised_at, a.cleared_at, a.summary) for a in own)

    assert [kind for kind, *_ in story("twin")] == [
        "below_design",
        "deep_fade",
        "link_down",
        "margin_short",
    ]
    assert story("hop") == story("twin")
    assert {a.origin for a in alerts_of(fleet) if a.link == "twin"} == {"history"}


def test_silence_is_raised_once_by_the_clock_and_cleared_by_a_reading(fleet):
    add_link(fleet)
    post(fleet, at_b([-40] * 4), at_ms=hours(0.05))
    for now_h in (0.1, 0.2, 0.3):
        judge_live(fleet, Listening(START_MS, hours(now_h), "The broker is away."))
    post(fleet, at_b([-40], hours(1)), at_ms=hours(1))
    (alert,) = alerts_of(fleet)
    assert (alert.raised_at, alert.cleared_at) == ("2025-03-01T00:08:00Z", "2025-03-01T01:00:00Z")
    assert alert.summary.endswith("The broker is away.")


@pytest.mark.parametrize("past_dbm", [-40, -48])
def test_importing_older_history_neither_doubles_nor_drops_a_live_alert(fleet, past_dbm):
    add_link(fleet)
    post(fleet, at_b([-48] * 240, hours(10)))
    before = alerts_of(fleet)
    assert [(alert.kind, alert.origin) for alert in before] == [("below_design", "live")]
    import_text(fleet, history_csv(spells((10, past_dbm))))
    post(fleet, at_b([-48] * 60, hours(14)))
    assert alerts_of(fleet) == before


@pytest.mark.parametrize("together", [False, True])
def test_a_repeat_that_is_not_stored_is_not_the_live_level(fleet, together):
    add_link(fleet)
    items = [{"end": "b", "time": hours(0), "rsl_dbm": dbm} for dbm in (-99.9, -85)]
    for batch in [items] if together else [items[:1], items[1:]]:
        post(fleet, batch, at_ms=hours(0))
    assert show_link(fleet, "hop").directions["a_to_b"].rsl_dbm is None
