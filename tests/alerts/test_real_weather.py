import pytest

from monitor.model.times import DAY_MS
from tests.support.real_links import below_design_times_ms, healthy_directions, with_step


@pytest.mark.parametrize("name", ["germany_2018", "germany_2016_month", "germany_2012_six_months"])
def test_real_weather_raises_no_below_design_and_a_6_db_fault_does(name):
    directions = list(healthy_directions(name))
    assert directions
    for link, samples in directions:
        onset_ms = samples.time_ms[0] + 6 * DAY_MS
        assert below_design_times_ms(link, samples) == [], link.id
        faulty = with_step(samples, onset_ms, 6).between(0, onset_ms + 3 * DAY_MS)
        assert below_design_times_ms(link, faulty)[0] > onset_ms, link.id
