import io

import numpy as np
import pytest
import sqlalchemy as sa

from monitor.model.times import MINUTE_MS, now_ms
from monitor.operations import imports, upkeep
from monitor.operations.samples import list_samples
from monitor.operations.stats import link_stats
from tests.support.scenes import (
    add_link,
    alerts_of,
    history_csv,
    hours,
    import_text,
    post,
    rain_db,
    spells,
)

LEVELS = np.concatenate(
    [spells((47, -40)), -40 - rain_db(3, 44), spells((30, -40), (2, np.nan), (62, -47))]
).round(1)


def stats_of(fleet, link="hop", from_ms=None, to_ms=None):
    return link_stats(fleet, link, from_ms, to_ms).directions["a_to_b"]


def story(fleet, link):
    return [(a.kind, a.raised_at, a.cleared_at) for a in alerts_of(fleet) if a.link == link]


def test_stats_count_what_was_put_in(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((23, -40), (2, -52), (5, np.nan), (70, -40))))
    stats = stats_of(fleet)
    assert (stats.samples, stats.coverage, stats.rsl_min_dbm) == (95 * 60, 0.95, -52)
    measured = {point.depth_db: point.measured_pct for point in stats.exceedance}
    assert (measured[10], measured[15]) == (pytest.approx(100 * 2 / 95), 0)

    part = stats_of(fleet, from_ms=hours(24), to_ms=hours(34))
    assert (part.samples, part.coverage, part.exceedance[2].measured_pct) == (300, 0.5, 20)


def test_a_link_without_samples_has_a_prediction_and_no_measurement(fleet):
    add_link(fleet)
    stats = stats_of(fleet)
    assert (stats.samples, stats.coverage, stats.rsl_min_dbm) == (0, 0, None)
    assert all(p.measured_pct is None and p.predicted_pct > 0 for p in stats.exceedance)


def test_the_order_of_imports_and_of_rows_makes_no_difference(fleet):
    add_link(fleet)
    add_link(fleet, id="twin")
    import_text(fleet, history_csv(LEVELS))
    header, *rows = history_csv(LEVELS, link="twin").splitlines(keepends=True)
    for first, end in ((5000, 7000), (7000, None), (0, 2900), (2900, 5000)):
        import_text(fleet, header + "".join(reversed(rows[first:end])))
    assert {kind for kind, *_ in story(fleet, "hop")} >= {
        "link_down",
        "radio_silent",
        "below_design",
    }
    assert story(fleet, "twin") == story(fleet, "hop")
    assert stats_of(fleet, "twin") == stats_of(fleet)


def test_importing_a_file_twice_changes_nothing(fleet):
    add_link(fleet)
    first = import_text(fleet, history_csv(LEVELS))
    before = alerts_of(fleet), stats_of(fleet)
    second = import_text(fleet, history_csv(LEVELS))
    assert (first.imported, first.without_level) == (len(LEVELS), 120)
    assert (second.imported, second.duplicates, second.warnings) == (0, len(LEVELS), [])
    assert (alerts_of(fleet), stats_of(fleet)) == before


def test_an_import_that_stopped_before_judging_is_finished_by_the_next(fleet):
    class Interrupted(imports.Progress):
        def stored(self, rows):
            raise KeyboardInterrupt

    add_link(fleet)
    text = history_csv(spells((3, -48)))
    with pytest.raises(KeyboardInterrupt):
        imports.import_history(fleet, io.BytesIO(text.encode()), Interrupted())
    assert (stats_of(fleet).samples, alerts_of(fleet)) == (180, [])
    assert import_text(fleet, text).duplicates == 180
    assert [alert.kind for alert in alerts_of(fleet)] == ["below_design"]


def test_stats_are_the_same_from_rows_from_chunks_and_from_summaries(fleet):
    add_link(fleet)
    times_ms = hours(0) + 10 * MINUTE_MS * np.arange(len(LEVELS[::10]))
    pairs = zip(times_ms.tolist(), LEVELS[::10].tolist(), strict=True)
    post(fleet, [{"end": "b", "time": time_ms, "rsl_dbm": level} for time_ms, level in pairs])
    from_rows = stats_of(fleet)
    assert from_rows.exceedance[3].measured_pct > 0
    list(upkeep.compact(fleet, now_ms()))
    assert stats_of(fleet) == from_rows
    upkeep.summarise(fleet, *upkeep.links_to_summarise(fleet))
    assert (stats_of(fleet), upkeep.links_to_summarise(fleet)) == (from_rows, [])

    post(fleet, [{"end": "b", "time": hours(30) + 1, "rsl_dbm": -89.5}])
    assert stats_of(fleet).rsl_min_dbm == -89.5


def test_sql_users_get_a_plain_daily_summary(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((23, -40), (2, -52), (23, -40))))
    query = """
        SELECT samples, rsl_min_dbm, clear_sky_rsl_dbm, clear_sky_loss_db, deepest_fade_db
        FROM day_summaries JOIN links USING (link_key)
        WHERE id = 'hop' AND direction = 'a_to_b' AND date = '2025-03-02'
    """
    with fleet.database.read() as tx:
        assert tx.execute(sa.text(query)).all() == [(1440, -52, -40, 60, 12)]


def test_pages_of_samples_miss_and_repeat_nothing(fleet):
    add_link(fleet)
    for direction in ("a_to_b", "b_to_a"):
        import_text(fleet, history_csv([-40] * 10, start_ms=hours(23.9), direction=direction))
    seen, cursor = [], None
    while not seen or cursor:
        page = list_samples(fleet, "hop", cursor=cursor, limit=3)
        seen, cursor = seen + [(s.time, s.direction) for s in page.items], page.next
    assert len(seen) == 20
    assert seen == sorted(set(seen))


def test_min_max_records_are_kept_but_are_not_samples(fleet):
    add_link(fleet)
    text = "time,link,direction,rsl_min_dbm,rsl_max_dbm\n2025-03-01T00:15:00Z,hop,1,-70,-40\n"
    import_text(fleet, text)
    stats = stats_of(fleet)
    assert (stats.samples, stats.interval_records, stats.rsl_min_dbm) == (0, 1, -70)
    assert stats.exceedance[0].measured_pct is None
    (sample,) = list_samples(fleet, "hop", limit=9).items
    assert (sample.state, sample.rsl_dbm, sample.rsl_max_dbm) == ("interval", None, -40)
