"""kill -9 in the middle of a transaction, or between two."""

import httpx
import pytest

from monitor.model.ends import End
from monitor.model.readings import Reading, State
from monitor.model.series import Stream
from monitor.model.times import HOUR_MS, MINUTE_MS, format_time, now_ms
from monitor.operations import upkeep
from monitor.operations.intake import store_live
from monitor.operations.live import count_due
from monitor.operations.stats import link_stats
from tests.support.faults import FaultyProduct, levels, opened, services
from tests.support.processes import wait_for
from tests.support.scenes import add_link, alerts_of, history_csv, import_text, post, spells


@pytest.fixture
def product(tmp_path, database_url):
    return FaultyProduct(tmp_path, database_url)


def test_a_kill_during_ingest_keeps_all_that_was_acknowledged(product, fleet):
    add_link(fleet)
    start_ms, acknowledged = now_ms() - 5 * MINUTE_MS, []

    def batch(number):
        return [
            {"link": "hop", "end": "b", "time": format_time(start_ms + n * 1000), "rsl_dbm": -n}
            for n in range(40 + 5 * number, 45 + 5 * number)
        ]

    with services(product, ["FAULT_KILL=3 INSERT INTO last_readings"]) as (service,):
        for number in range(2):
            service.http.post("/api/v1/samples", json=batch(number)).raise_for_status()
            acknowledged += [item["rsl_dbm"] for item in batch(number)]
        with pytest.raises(httpx.TransportError):
            service.http.post("/api/v1/samples", json=batch(2))
    assert levels(fleet) == acknowledged


@pytest.mark.parametrize("after", ["INSERT INTO alerts", "DELETE FROM unjudged"])
def test_a_kill_during_judging_leaves_the_alert_to_be_raised_once(product, fleet, after):
    add_link(fleet)
    times_ms = range(now_ms() - 2 * MINUTE_MS, now_ms(), 10_000)
    readings = [
        Reading(link="hop", end=End.B, time_ms=ms, state=State.NO_SIGNAL) for ms in times_ms
    ]
    store_live(fleet, [(Stream.READINGS_AT_B, each) for each in readings])
    product.die_in("serve", "--port", 0, after=after)
    assert (alerts_of(fleet), count_due(fleet)) == ([], 1)
    with services(product, []) as (service,):
        wait_for(service.alerts, "the alert")
    assert [(each.kind, each.origin) for each in alerts_of(fleet)] == [("link_down", "live")]


def test_a_kill_during_compaction_loses_and_doubles_nothing(product, fleet):
    add_link(fleet)
    start_ms, sent = now_ms() - 5 * HOUR_MS, [-40 - n / 100 for n in range(120)]
    rows = enumerate(sent)
    post(fleet, [{"end": "b", "time": start_ms + n * MINUTE_MS, "rsl_dbm": dbm} for n, dbm in rows])
    product.die_in("serve", "--port", 0, after="INSERT INTO day_chunks")
    assert levels(fleet) == pytest.approx(sent)
    assert sum(upkeep.compact(fleet, now_ms())) == 120
    assert levels(fleet) == pytest.approx(sent)


@pytest.mark.parametrize(
    ("after", "kept"),
    [("INSERT INTO day_chunks", 0), ("INSERT INTO alerts", 2880), ("INTO day_summaries", 2880)],
)
def test_an_import_that_was_killed_is_finished_by_the_next(product, fleet, after, kept):
    add_link(fleet)
    text = history_csv(spells((30, -40), (1, -80), (17, -40)))
    product.die_in("samples", "import", product.write("history.csv", text), after=after)
    assert len(levels(fleet)) == kept
    report = import_text(fleet, text)
    assert (report.imported, report.duplicates) == (2880 - kept, kept)
    assert link_stats(fleet, "hop", None, None).directions["a_to_b"].samples == 2880
    assert [alert.kind for alert in alerts_of(fleet)].count("link_down") == 1


def test_a_kill_during_migration_leaves_a_database_that_opens(product, database_url):
    product.die_in("links", "list", after="CREATE TABLE seals")
    with opened(database_url) as fleet:
        add_link(fleet)
        assert import_text(fleet, history_csv([-40, -41])).imported == 2
