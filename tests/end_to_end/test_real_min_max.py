"""The same two days of 75 real links, as polls and as 15-minute min/max records."""

from contextlib import closing

from monitor.operations.fleet import Fleet
from monitor.operations.stats_fleet import each_stats
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.real_history import import_set


def directions_of(name, folder):
    with closing(open_database(f"sqlite:///{folder / name}.db")) as database:
        fleet = Fleet(database, Settings())
        import_set(fleet, name)
        links = each_stats(fleet, None, None, None)
        return [own for link in links for own in link.directions.values()]


def test_the_bounds_from_records_enclose_the_figures_from_polls(tmp_path):
    polls = directions_of("germany_2017_polls", tmp_path)
    records = directions_of("germany_2017_minmax", tmp_path)
    assert len(polls) == 150
    assert not any(own.verdict == "worse" for own in polls + records)
    measured_pct = upper_pct = lower_pct = 0
    for polled, recorded in zip(polls, records, strict=True):
        for point, bounds in zip(polled.exceedance, recorded.exceedance, strict=True):
            assert bounds.lower_pct <= point.measured_pct <= bounds.upper_pct
            if point.depth_db == 10:
                lower_pct += bounds.lower_pct
                measured_pct += point.measured_pct
                upper_pct += bounds.upper_pct
        found = recorded.availability
        assert found.lower_pct <= polled.availability.measured_pct <= found.upper_pct
    # Bounds of 0 and 100 % would enclose anything.
    assert 0 < measured_pct / 4 < lower_pct < upper_pct < 4 * measured_pct
