import asyncio
import json
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

from monitor.model.errors import UnavailableError
from monitor.model.times import DAY_MS, MINUTE_MS
from monitor.operations import stats_trailing
from monitor.operations.links import import_links, retire_link
from monitor.web.statistics_metrics import StatisticsMetrics
from tests.support.needs import program
from tests.support.scenes import START_MS, add_link, history_csv, import_text, spells

TODAY_MS = START_MS + 30 * DAY_MS


def values(metrics, metric, **labels):
    return [
        sample.value
        for family in text_string_to_metric_families("".join(metrics.texts()))
        for sample in family.samples
        if sample.name == f"fadewatch_{metric}" and labels.items() <= sample.labels.items()
    ]


def stepped(fleet, today_ms=TODAY_MS):
    metrics = StatisticsMetrics(fleet)
    metrics.step(today_ms, work_s=600)
    return metrics


def add_links(fleet, *rows):
    import_links(fleet, json.dumps(rows).encode(), "links.json")


def test_three_days_with_a_fade_and_an_outage_give_the_figures_worked_out_by_hand(fleet):
    add_link(fleet)
    # Of 72 hours, 3 are 12 dB down and one is 37 dB down, which is under the threshold.
    import_text(fleet, history_csv(spells((34, -40), (3, -52), (1, -77), (34, -40))))
    metrics = stepped(fleet)

    def measured(name):
        return values(metrics, name, direction="a_to_b")

    hours = [4, 4, 1, 1, 0]
    assert measured("measured_exceedance_pct") == pytest.approx([100 * h / 72 for h in hours])
    assert measured("measured_availability_pct") == pytest.approx([100 * 71 / 72])
    assert measured("outage_seconds") == [3600]
    assert measured("outage_budget_seconds") == pytest.approx([30 * 86400 * 1e-4])
    assert measured("coverage_ratio") == [0.1]
    assert measured("target_availability_pct") == [99.99]
    predicted = measured("predicted_exceedance_pct")
    assert predicted[0] > predicted[1] > 0.01 > predicted[2] > predicted[3] > predicted[4] > 0
    assert 100 - predicted[3] < measured("predicted_availability_pct")[0] < 100 - predicted[4]

    for name in ("measured_exceedance_pct", "measured_availability_pct", "outage_seconds"):
        assert values(metrics, name, direction="b_to_a") == []

    metrics.step(TODAY_MS + 2 * DAY_MS)
    assert measured("outage_seconds") == [0]


def test_any_name_stays_a_label_and_a_link_without_a_design_has_no_prediction(fleet):
    link_id, name = 'a"b\\c', '<script>"x"\\n} 1'
    add_links(fleet, {"id": link_id, "name": name, "region": "Öst"}, {"id": "007"})
    metrics = stepped(fleet)
    assert values(metrics, "link_info", link=link_id, name=name, region="Öst") == [1]
    assert values(metrics, "coverage_ratio", link=link_id) == [0, 0]
    assert values(metrics, "predicted_exceedance_pct") == []
    promtool = program("promtool", "prometheus")
    subprocess.run(
        [promtool, "check", "metrics"], input="".join(metrics.texts()).encode(), check=True
    )


def test_a_large_fleet_is_done_in_turns_with_changed_links_first(fleet):
    add_links(fleet, *({"id": id_} for id_ in "abc"))
    metrics = StatisticsMetrics(fleet)
    for turn in range(3):
        metrics.step(TODAY_MS + turn * MINUTE_MS, work_s=0)
        assert len(values(metrics, "link_info")) == 3
        assert len(values(metrics, "coverage_ratio", direction="a_to_b")) == turn + 1
    assert values(metrics, "statistics_timestamp_seconds") == [TODAY_MS / 1000]

    add_links(fleet, {"id": "d", "availability_target_pct": 99.9})
    metrics.step(TODAY_MS + 10 * MINUTE_MS, work_s=0)
    assert values(metrics, "target_availability_pct", link="d") == [99.9, 99.9]
    metrics.step(TODAY_MS + 10 * MINUTE_MS, work_s=0)
    assert values(metrics, "statistics_timestamp_seconds") == [TODAY_MS / 1000 + 60]


def test_a_name_that_is_dated_ahead_shows_from_its_date(fleet):
    add_link(fleet, name="Old")
    add_link(fleet, name="New", valid_from_ms=TODAY_MS + MINUTE_MS)
    metrics = stepped(fleet)
    assert values(metrics, "link_info", name="Old") == [1]
    metrics.step(TODAY_MS + MINUTE_MS)
    assert values(metrics, "link_info") == values(metrics, "link_info", name="New") == [1]


def test_a_deleted_link_leaves_at_once(fleet):
    add_links(fleet, {"id": "a"}, {"id": "b"})
    metrics = stepped(fleet)
    retire_link(fleet, "a")
    metrics.step(TODAY_MS)
    assert 'link="a"' not in "".join(metrics.texts())
    assert values(metrics, "coverage_ratio", link="b") == [0, 0]


async def test_it_outlasts_a_lost_database_and_a_damaged_link(fleet, monkeypatch, caplog):
    add_links(fleet, {"id": "a"}, {"id": "b"})
    faults, stats_of = [ValueError("damaged"), UnavailableError("away")], stats_trailing.stats_of

    def failing(*arguments):
        if faults:
            raise faults.pop()
        return stats_of(*arguments)

    monkeypatch.setattr(stats_trailing, "stats_of", failing)
    metrics = StatisticsMetrics(fleet)
    task = asyncio.create_task(metrics.run())
    async with asyncio.timeout(60):
        while not values(metrics, "coverage_ratio", link="b"):
            await asyncio.wait([task], timeout=0.05)
            assert not task.done()
    task.cancel()
    assert values(metrics, "coverage_ratio", link="a") == []
    assert "The statistics of 'a' are left out" in caplog.text
