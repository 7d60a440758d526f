import math

import pytest

from monitor.collect.fields import RejectedError, reading_from_fields
from monitor.model.ends import End
from monitor.model.readings import State

NOW_MS = 1_772_359_200_000  # 2026-03-01T10:00:00Z


def read(**fields):
    return reading_from_fields("L1", End.A, fields, NOW_MS)


def test_every_value_is_read_and_other_keys_are_ignored():
    values = {
        "rsl_dbm": -41.5,
        "tsl_dbm": 0,
        "snr_db": -2,
        "eirp_dbm": 55,
        "capacity_mbps": 730.9,
        "tx_frequency_mhz": 11565,
        "rsl_chain0_dbm": -44,
        "rsl_chain1_dbm": -45,
        "rsl_min_dbm": -60,
        "rsl_max_dbm": -40,
        "tsl_min_dbm": -3,
        "tsl_max_dbm": 18,
        "es_s": 3,
        "ses_s": 2,
        "uas_s": 0,
    }
    reading = read(**values, modulation="qam256", state="x", link="other", flags=1)
    assert {key: getattr(reading, key) for key in values} == values
    assert (reading.link, reading.state, reading.modulation) == ("L1", State.LEVEL, "256QAM")
    assert reading.time_ms == NOW_MS


@pytest.mark.parametrize(
    "time",
    [
        "2026-03-01T09:59:58.250Z",
        "2026-03-01 09:59:58.25",
        "2026-03-01T11:59:58.250000000+02:00",
        1772359198.25,
        "1772359198.25",
        1772359198250,
        1772359198250000,
        1772359198250000000,
        " 1772359198250000000",
    ],
)
def test_time_forms(time):
    assert read(time=time, rsl_dbm=-40).time_ms == NOW_MS - 1750


def test_the_edges_of_a_right_clock():
    assert read(time="2026-03-01T10:10:00Z", rsl_dbm=-40).time_ms == NOW_MS + 600_000
    assert read(time="2001-01-01", rsl_dbm=-40).time_ms == 978_307_200_000


@pytest.mark.parametrize("text", ["-41.5", " -41.5 dBm", "−41,5", "-4.15e1", "-41.5\xa0dBm"])
def test_numbers_as_text(text):
    assert read(rsl_dbm=text).rsl_dbm == -41.5


@pytest.mark.parametrize(
    ("raw", "state"),
    [
        (-99.9, State.PLACEHOLDER),
        (0, State.PLACEHOLDER),
        ("255", State.PLACEHOLDER),
        (-105, State.NO_SIGNAL),
        (-415, State.IMPLAUSIBLE),
        (41.5, State.IMPLAUSIBLE),
        (-math.inf, State.IMPLAUSIBLE),
        pytest.param(10**400, State.IMPLAUSIBLE, id="huge"),
        (math.nan, State.EMPTY),
        (None, State.EMPTY),
        ("N/A", State.EMPTY),
    ],
)
def test_what_is_no_level_becomes_a_state_and_costs_nothing_else(raw, state):
    reading = read(rsl_dbm=raw, tsl_dbm=18)
    assert (reading.state, reading.rsl_dbm, reading.tsl_dbm) == (state, None, 18)


def test_an_implausible_level_is_reported_as_it_came():
    assert "-415" in read(rsl_dbm=-415).detail


def test_placeholders_and_codes_in_other_values_are_left_out():
    reading = read(rsl_dbm=-40, tsl_dbm=255, snr_db=-99, rsl_chain0_dbm=-99, modulation=8)
    assert reading == read(rsl_dbm=-40)


def test_no_signal_overrules_what_the_modem_still_shows():
    reading = read(no_signal=True, rsl_dbm=-90, modulation="QPSK", snr_db=0, tsl_dbm=18)
    assert reading == read(no_signal="true", tsl_dbm=18)
    assert (reading.state, reading.tsl_dbm) == (State.NO_SIGNAL, 18)
    assert read(no_signal="false", rsl_dbm=-90).rsl_dbm == -90


def test_a_reading_without_a_level():
    assert read(tsl_dbm=18).state is State.EMPTY
    assert read(rsl_min_dbm=-60, rsl_max_dbm=-40).state is State.INTERVAL


@pytest.mark.parametrize(
    ("fields", "reason", "words"),
    [
        ({"time": 0}, "wrong_clock", "before 2001"),
        ({"time": "1970-01-01T00:05:00Z"}, "wrong_clock", "before 2001"),
        ({"time": "2026-03-01T10:10:01Z"}, "wrong_clock", "10 min ahead"),
        ({"time": "2027-03-01T10:00:00Z"}, "wrong_clock", "365 days ahead"),
        ({"time": "01/03/2026"}, "bad_time", "ISO 8601"),
        ({"time": True}, "bad_time", "True"),
        ({"time": math.nan}, "bad_time", "nan"),
        ({"time": 10**400}, "bad_time", "a huge number"),
        ({"rsl_dbm": True}, "bad_value", "rsl_dbm"),
        ({"rsl_dbm": [-40]}, "bad_value", "rsl_dbm"),
        ({"tsl_dbm": "1 W"}, "bad_value", "tsl_dbm"),
        ({"capacity_mbps": "1,000"}, "bad_value", "capacity_mbps"),
        ({"no_signal": "maybe"}, "bad_value", "true or false"),
        ({"modulation": {}}, "bad_value", "256QAM"),
    ],
)
def test_refusals_name_the_cause(fields, reason, words):
    with pytest.raises(RejectedError) as refusal:
        read(**{"rsl_dbm": -40, **fields})
    assert refusal.value.reason == reason
    assert words in refusal.value.message


def test_a_message_with_no_known_key_is_refused():
    with pytest.raises(RejectedError, match=r"'rsl'.*send rsl_dbm"):
        read(rsl=-40)
