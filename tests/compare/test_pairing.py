import numpy as np

from monitor.compare.pairing import samples_of
from monitor.model.ends import Direction
from monitor.model.series import Series, Stream
from tests.support.scenes import minutes


def streams(**given):
    return {stream: given.get(stream.name.lower(), Series()) for stream in Stream}


def test_a_level_is_paired_with_the_far_ends_power_and_never_its_own():
    both = streams(
        readings_at_a=minutes([-41], 0, tsl_dbm=10.0),
        readings_at_b=minutes([-52], 300, tsl_dbm=20.0),
    )
    a_to_b, b_to_a = (samples_of(both, direction) for direction in Direction)
    assert (a_to_b.number("rsl_dbm", 0), a_to_b.number("tsl_dbm", 0)) == (-52, 10)
    assert (b_to_a.number("rsl_dbm", 0), b_to_a.number("tsl_dbm", 0)) == (-41, 20)


def test_the_nearest_known_power_is_taken_and_only_within_90_s():
    sent = minutes([-40] * 4, 2000, tsl_dbm=[10, 11, np.nan, 13])
    both = streams(readings_at_a=sent, readings_at_b=minutes([-50] * 6, 0))
    paired = samples_of(both, Direction.A_TO_B).column("tsl_dbm")
    np.testing.assert_array_equal(paired, [10, 11, 11, 13, 13, np.nan])


def test_one_end_alone_gives_levels_without_power():
    alone = streams(readings_at_b=minutes([-50], tsl_dbm=20.0))
    assert samples_of(alone, Direction.A_TO_B).number("tsl_dbm", 0) is None
    assert len(samples_of(alone, Direction.B_TO_A)) == 0


def test_history_fills_in_for_a_failed_poll():
    both = streams(readings_at_b=minutes([-50, np.nan]), samples_a_to_b=minutes([-60, -61, -62]))
    assert samples_of(both, Direction.A_TO_B).column("rsl_dbm").tolist() == [-50, -61, -62]
