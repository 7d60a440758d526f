import threading

import numpy as np
import pytest
import sqlalchemy as sa

from monitor.model.ends import End
from monitor.model.readings import Flag, Reading, State
from monitor.model.series import NUMBER_COLUMNS, Series, Stream
from monitor.model.times import DAY_MS, LATEST_MS
from monitor.store import chunks, history, ingest, tables
from tests.support.scenes import add_link, hours, minutes

AT_B, SAMPLES = Stream.READINGS_AT_B, Stream.SAMPLES_A_TO_B


@pytest.fixture
def key(fleet):
    add_link(fleet)
    return fleet.inventory().link("hop").key


def add(fleet, how, key, stream, series):
    added = ingest.Added()
    with fleet.database.write() as tx:
        how(tx, {(key, stream): series}, added)
    return added


def stored(fleet, key, stream):
    with fleet.database.read() as tx:
        return history.read_streams(tx, [key], 0, LATEST_MS)[key][stream]


def count(fleet, table):
    with fleet.database.read() as tx:
        return tx.scalar(sa.select(sa.func.count()).select_from(table))


def test_compaction_keeps_every_field_of_a_reading(fleet, key):
    numbers = {name: -1.125 * n for n, name in enumerate(NUMBER_COLUMNS) if name != "flags"}
    reading = Reading(
        link="hop",
        end=End.B,
        time_ms=hours(1) + 123,
        state=State.LEVEL,
        modulation="256QAM",
        detail="Zürich",
        flags=Flag.RELAYED,
        **numbers,
    )
    add(fleet, ingest.add_live, key, AT_B, Series.from_readings([reading]))
    for rows_left in (1, 0):
        assert count(fleet, tables.recent_rows) == rows_left
        series = stored(fleet, key, AT_B)
        assert series.time_ms.tolist() == [reading.time_ms]
        assert {name: values[0] for name, values in series.columns.items()} == {
            **numbers,
            "modulation": "256QAM",
            "detail": "Zürich",
            "flags": 2,
        }
        list(chunks.compact(fleet.database, hours(2)))


def test_compaction_takes_only_older_rows_and_splits_them_by_day(fleet, key):
    levels = -40 - np.arange(240) / 10
    add(fleet, ingest.add_live, key, AT_B, minutes(levels, hours(22)))
    assert sum(chunks.compact(fleet.database, hours(25))) == 180
    assert (count(fleet, tables.recent_rows), count(fleet, tables.day_chunks)) == (60, 2)
    assert sum(chunks.compact(fleet.database, hours(99))) == 60
    assert stored(fleet, key, AT_B).column("rsl_dbm") == pytest.approx(levels)


@pytest.mark.parametrize("first", [ingest.add_live, ingest.add_history])
@pytest.mark.parametrize("second", [ingest.add_live, ingest.add_history])
def test_the_first_row_of_a_time_stays(fleet, key, first, second):
    add(fleet, first, key, SAMPLES, minutes([-40, -41]))
    added = add(fleet, second, key, SAMPLES, minutes([-40, -60, -42]))
    assert (added.new, added.duplicates, added.conflicts) == (1, 2, 1)
    assert stored(fleet, key, SAMPLES).column("rsl_dbm").tolist() == [-40, -41, -42]


def test_a_sample_repeats_a_reading_but_fills_in_for_a_failed_poll(fleet, key):
    add(fleet, ingest.add_live, key, AT_B, minutes([-40, np.nan]))
    added = add(fleet, ingest.add_history, key, SAMPLES, minutes([-40, -41]))
    assert (added.new, added.duplicates) == (1, 1)


def test_late_rows_that_race_with_compaction_are_neither_lost_nor_doubled(fleet, key):
    done = threading.Event()

    def keep_compacting():
        while not done.is_set():
            list(chunks.compact(fleet.database, LATEST_MS))

    compactor = threading.Thread(target=keep_compacting)
    compactor.start()
    try:
        for minute in np.random.default_rng(1).permutation(100):
            add(fleet, ingest.add_live, key, AT_B, minutes([-minute / 2], hours(minute / 60)))
    finally:
        done.set()
        compactor.join()
    assert stored(fleet, key, AT_B).column("rsl_dbm").tolist() == [-m / 2 for m in range(100)]


@pytest.mark.parametrize("period", [(0, 6000), (10, 5010), (10, 5011), (4990, 5900), (7, 8)])
def test_recent_rows_are_all_found_however_fine_their_times(fleet, key, period):
    series = minutes(np.linspace(-40, -46, 6001).round(3), step_ms=7)
    add(fleet, ingest.add_live, key, SAMPLES, series)
    with fleet.database.read() as tx:
        found = history.read_streams(tx, [key], *series.time_ms[list(period)].tolist())[key]
    assert found[SAMPLES].time_ms.tolist() == series.time_ms[slice(*period)].tolist()


def test_the_days_and_the_span_of_recent_rows_skip_empty_days(fleet, key):
    for start_h in (1, 23.9, 100):
        add(fleet, ingest.add_live, key, SAMPLES, minutes([-40] * 13, hours(start_h)))
    with fleet.database.read() as tx:
        assert history.days_with_rows(tx, key) == [hours(h) // DAY_MS for h in (0, 24, 96)]
        assert history.span_ms(tx, key) == (hours(1), hours(100.2))
        assert history.span_ms(tx, key + 1) is None
