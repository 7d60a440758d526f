import pytest

from monitor.model.times import DAY_MS
from tests.support.real_links import healthy_directions, raised, with_step

LASTING = ("below_design", "margin_eroded")


@pytest.mark.parametrize("name", ["germany_2018", "germany_2016_month", "germany_2012_six_months"])
def test_real_weather_raises_nothing_and_a_6_db_fault_does(name):
    directions = list(healthy_directions(name))
    assert directions
    for link, samples in directions:
        onset_ms = samples.time_ms[0] + 6 * DAY_MS
        assert raised(link, samples, LASTING) == [], link.id
        found = raised(
            link, with_step(samples, onset_ms, 6).between(0, onset_ms + 3 * DAY_MS), LASTING
        )
        assert {alert.kind for alert in found} == set(LASTING), link.id
        assert all(alert.raised_at_ms > onset_ms for alert in found), link.id


def test_the_italian_links_that_lost_margin_in_the_storm_are_reported():
    directions = healthy_directions("italy_2022", only={"62", "227"})
    assert {link.id for link, own in directions if raised(link, own, ["margin_eroded"])} == {
        "62",
        "227",
    }
