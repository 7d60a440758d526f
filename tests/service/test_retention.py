"""A database whose rows expire must say what one that keeps them says."""

import numpy as np
import pytest

from monitor.model.times import DAY_MS, MINUTE_MS, now_ms
from monitor.operations import retention
from monitor.operations.detail import show_link
from monitor.operations.events import Search, list_events
from monitor.operations.stats import link_stats
from tests.support.faults import levels, opened, services
from tests.support.processes import wait_for
from tests.support.scenes import add_link, alerts_of, history_csv, hours, import_text, post, spells

# An outage on day 2, then 6 dB lost for good from day 12, and a second outage on day 22.
STORY = spells((50, -40), (1, -80), (237, -40), (250, -46), (1, -80), (85, -46))


def day(number):
    return hours(24 * number) // DAY_MS


def results(fleet):
    stats, events = link_stats(fleet, "hop", None, None), list_events(fleet, Search())
    return stats, events, alerts_of(fleet), show_link(fleet, "hop").directions


@pytest.fixture
def twin(fleet, tmp_path):
    with opened(f"sqlite:///{tmp_path}/twin.db") as twin:
        noise_db = np.random.default_rng(1).normal(0, 0.2, len(STORY))
        for each in (fleet, twin):
            add_link(each)
            import_text(each, history_csv(STORY + noise_db))
        yield twin


def test_a_replay_after_expiry_keeps_alerts_reference_and_statistics(fleet, twin):
    kinds = [alert.kind for alert in alerts_of(fleet)]
    assert (kinds.count("link_down"), kinds.count("margin_eroded")) == (2, 1)
    # The seal comes to lie before the loss, within it, and after the second outage.
    for kept_from in (5, 17, 22):
        retention.expire(fleet, 1, day(kept_from))
        assert len(levels(fleet)) <= (26 - kept_from) * 1440 + 3
        assert results(fleet) == results(twin)
        late_ms = hours(24 * (kept_from + 2) + 1) + 30_000
        for each in (fleet, twin):
            import_text(each, history_csv([-43], start_ms=late_ms))
        assert results(fleet) == results(twin)
    assert show_link(fleet, "hop").directions["a_to_b"].erosion_db == pytest.approx(6, abs=0.2)


def test_rows_that_come_back_cannot_spoil_the_summary_of_an_expired_day(fleet, twin):
    retention.expire(fleet, 1, day(10))
    import_text(fleet, history_csv([-40], start_ms=hours(49) + 1))
    assert results(fleet) == results(twin)
    retention.expire(fleet, 1, day(10))
    assert len(levels(fleet)) == 16 * 1440
    assert results(fleet) == results(twin)


def test_rows_stay_until_they_are_compacted_and_summarised(fleet):
    add_link(fleet)
    import_text(fleet, history_csv([-40] * 60))
    post(fleet, [{"end": "b", "time": hours(2), "rsl_dbm": -41}], hours(2))
    retention.expire(fleet, 1, day(30))
    assert len(levels(fleet)) == 61


def test_the_service_expires_what_the_setting_says(product, fleet):
    add_link(fleet)
    for age_days, rsl_dbm in ((40, -41), (9, -42), (6, -43)):
        start_ms = (now_ms() - age_days * DAY_MS) // DAY_MS * DAY_MS + MINUTE_MS
        import_text(fleet, history_csv([rsl_dbm] * 60, start_ms=start_ms))
    product.write("fadewatch.toml", "[retention]\nraw_days = 7\n")
    with services(product, []):
        wait_for(lambda: levels(fleet) == [-43] * 60, "the old rows to expire")
    assert link_stats(fleet, "hop", None, None).directions["a_to_b"].samples == 180
