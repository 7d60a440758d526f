import numpy as np
import pytest

from monitor.model.ends import Direction, End
from monitor.model.levels import rsl_state
from monitor.model.modulation import modulation_name
from monitor.model.readings import State
from monitor.model.series import Stream, merge
from monitor.model.times import format_time, parse_time
from tests.support.scenes import minutes


@pytest.mark.parametrize(
    ("value", "state"),
    [
        (-41.5, State.LEVEL),
        (-98.9, State.LEVEL),
        (-99, State.PLACEHOLDER),
        (float(np.float32(-99.9)), State.PLACEHOLDER),
        (0, State.PLACEHOLDER),
        (255, State.PLACEHOLDER),
        (-103, State.NO_SIGNAL),
        (41.5, State.IMPLAUSIBLE),
        (-415, State.IMPLAUSIBLE),
        (float("inf"), State.IMPLAUSIBLE),
        (float("nan"), State.EMPTY),
        (None, State.EMPTY),
    ],
)
def test_only_a_believable_number_is_a_level(value, state):
    assert rsl_state(value) is state


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("256QAM", "256QAM"),
        (" qam-256 ", "256QAM"),
        ("1024 qam light", "1024QAM-light"),
        ("4QAM", "QPSK"),
        ("256QAM-0.81-dual", "256QAM-0.81-dual"),
        ("MCS9", "MCS9"),
        ("\0 ", None),
    ],
)
def test_modulations_have_one_spelling(text, name):
    assert modulation_name(text) == name


def test_times_are_utc():
    assert parse_time("2026-01-01T01:00:00+01:00") == parse_time("2026-01-01") == 1767225600_000
    assert format_time(1767225600_250) == "2026-01-01T00:00:00.250Z"
    assert format_time(1767225600_000) == "2026-01-01T00:00:00Z"


def test_end_b_receives_what_a_sends():
    assert End.B.receives is Direction.A_TO_B is Direction.parse(" 1")
    assert Stream.readings_at(End.B).twin is Stream.samples_of(Direction.A_TO_B)
    assert Stream.samples_of(Direction.B_TO_A).twin is Stream.readings_at(End.A)


def test_merge_sorts_keeps_the_first_and_fills_missing_columns():
    merged = merge([minutes([-40, -41], 60_000), minutes([-50, -51], 0, snr_db=30.0)])
    assert merged.time_ms.tolist() == [0, 60_000, 120_000]
    assert merged.column("rsl_dbm").tolist() == [-50, -40, -41]
    assert [merged.number("snr_db", row) for row in range(3)] == [30, None, None]
