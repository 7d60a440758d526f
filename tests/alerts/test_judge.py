"""From levels to alerts, without a database."""

import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.alerts.judge import Judge
from monitor.compare.silence import Listening
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.readings import State
from monitor.model.series import Stream, merge
from monitor.model.times import LATEST_MS, MINUTE_MS
from monitor.settings.service import AlertSettings
from tests.support.judging import between, link, replay, revision, story, streams_of
from tests.support.scenes import START_MS, hours, minutes, rain_db, spells


class TestBelowDesign:
    def test_a_new_link_8_db_low_is_reported_within_the_hour(self):
        judge = replay(minutes(spells((2, -48))))
        assert story(judge, "below_design") == [("below_design", between(0.5, 1), None)]
        assert "8.0 dB under the design of -40.0 dBm" in judge.changed[0].summary

    def test_a_new_link_4_db_low_must_first_outlast_steady_rain(self):
        assert story(replay(minutes(spells((5, -44))))) == [("below_design", between(3, 3.5), None)]

    def test_a_link_within_the_tolerance_is_left_alone(self):
        assert story(replay(minutes(spells((60, -43))))) == []

    @pytest.mark.parametrize("seed", range(10))
    def test_a_link_that_starts_in_rain_is_left_alone(self, seed):
        levels = np.concatenate([-40 - rain_db(6, 20, seed), spells((30, -40))])
        assert story(replay(minutes(levels))) == []

    def test_twenty_hours_of_rain_raise_nothing_and_leave_the_clear_sky_level(self):
        judge = replay(minutes(np.concatenate([spells((48, -40)), -40 - rain_db(20, 30)])))
        assert story(judge) == []
        assert judge.observations[Direction.A_TO_B].clear_sky_rsl_dbm == -40

    def test_a_step_raises_and_its_repair_clears(self):
        judge = replay(minutes(spells((48, -40), (24, -49), (24, -40))))
        assert story(judge, "below_design") == [
            ("below_design", between(49.5, 50.5), between(73.5, 74.5))
        ]

    def test_a_fault_too_unsteady_to_be_a_step_is_found_within_a_day(self):
        levels = np.concatenate([spells((48, -40)), -46 - 3 * np.sin(np.arange(72 * 60) / 20) ** 2])
        assert story(replay(minutes(levels)), "below_design") == [
            ("below_design", between(50, 72), None)
        ]

    def test_a_level_that_hovers_at_the_limit_raises_once(self):
        levels = spells((60, -43.4), (60, -42.6), (60, -43.4), (60, -41.5))
        assert story(replay(minutes(levels))) == [
            ("below_design", between(3, 4), between(180, 220))
        ]

    def test_declared_power_control_is_no_shortfall(self):
        assert story(replay(minutes(spells((9, -52)), tsl_dbm=8.0), atpc=True)) == []

    def test_a_fault_that_power_control_hides_is_found(self):
        series = minutes(spells((60, -52)), tsl_dbm=spells((48, 8), (12, 16)))
        assert story(replay(series, atpc=True), "below_design") == [
            ("below_design", between(49, 51), None)
        ]

    def test_power_control_without_tsl_gives_no_verdict(self):
        assert story(replay(minutes(spells((30, -65))), atpc=True)) == []

    def test_low_power_that_the_design_does_not_declare_is_named_as_the_cause(self):
        (alert,) = replay(minutes(spells((9, -52)), tsl_dbm=8.0)).changed
        assert "End a transmits 12.0 dB under its design power" in alert.summary

    def test_each_time_is_judged_against_the_design_then_in_force(self):
        own = Link(1, "hop", (revision(), revision(hours(10), design_rsl_dbm=-48)))
        judge = replay(minutes(spells((20, -48))), own)
        assert story(judge, "below_design") == [
            ("below_design", between(0.5, 1), between(10, 10.5))
        ]

    def test_fifteen_minute_polls_are_enough(self):
        judge = replay(minutes([-48] * 12, step_ms=15 * MINUTE_MS))
        assert story(judge, "below_design") == [("below_design", between(0.5, 1.5), None)]


class TestMarginShort:
    def test_a_link_that_is_short_on_paper_is_told_so(self):
        judge = replay(minutes(spells((2, -40))), threshold_dbm=-51)
        assert story(judge) == [("margin_short", between(0.5, 1), None)]
        assert "The design gives only 11.0 dB" in judge.changed[0].summary

    def test_a_link_that_beats_its_short_design_is_not_short(self):
        assert story(replay(minutes(spells((9, -30))), threshold_dbm=-51)) == []

    def test_losing_the_spare_margin_raises_and_regaining_it_clears(self):
        judge = replay(minutes(spells((48, -40), (9, -62), (9, -40))))
        assert story(judge, "margin_short") == [("margin_short", between(49, 51), between(58, 60))]


class TestLinkDown:
    def test_one_low_sample_is_not_enough(self):
        assert story(replay(minutes([-40, -40, -80, -40, -40]))) == []

    def test_it_clears_only_after_a_held_recovery_past_the_clear_level(self):
        levels = [-40, -80, -80, -74.5, -74.5, -74.5, -60, -80, -60, -60, -60]
        assert story(replay(minutes(levels)), "link_down") == [("link_down", 2 / 60, 9 / 60)]

    def test_no_signal_needs_no_threshold(self):
        series = minutes([-40, np.nan, np.nan, -40, -40])
        series.state[1:3] = State.NO_SIGNAL
        assert story(replay(series, threshold_dbm=None)) == [("link_down", 2 / 60, 4 / 60)]

    def test_a_receivers_steady_noise_floor_is_not_taken_for_clear_sky(self):
        judge = replay(minutes(spells((30, -40), (60, -93))))
        assert [kind for kind, *_ in story(judge)] == ["link_down"]

    def test_placeholders_are_silence_and_not_an_outage(self):
        series = minutes(spells((1, -40), (1, np.nan)))
        series.state[60:] = State.PLACEHOLDER
        (alert,) = replay(series).changed
        assert alert.kind == "radio_silent"
        assert "placeholder" in alert.summary


class TestRadioSilent:
    def test_a_gap_in_history_is_dated_when_a_live_run_would_have_noticed(self):
        series = merge([minutes([-40] * 61), minutes([-40] * 5, hours(3))])
        assert story(replay(series)) == [("radio_silent", pytest.approx(65 / 60), 3)]

    @pytest.mark.parametrize("step_min", [15, 60])
    def test_a_slow_feed_is_not_silent(self, step_min):
        assert story(replay(minutes([-40] * 30, step_ms=step_min * MINUTE_MS))) == []

    def test_five_failed_polls_are_enough_and_say_why(self):
        series = minutes([-40] * 3 + [np.nan] * 6, step_ms=5000)
        series.state[3:] = State.AUTHENTICATION
        (alert,) = replay(series, stream=Stream.READINGS_AT_B).changed
        assert alert.raised_at_ms == START_MS + 35_000
        assert "end b since 2025-03-01T00:00:10Z. Authentication fails" in alert.summary

    @staticmethod
    def resumed(memory, since_h, now_h):
        judge = Judge(link(), AlertSettings(), Listening(hours(since_h), hours(now_h)), memory)
        judge.check_clock()
        return judge

    @pytest.fixture
    def after_an_hour(self):
        judge = self.resumed(None, 0, 1)
        judge.advance(streams_of(minutes([-40] * 61), Stream.READINGS_AT_B), 0, LATEST_MS)
        return judge.memory

    def test_the_clock_notices_what_no_row_can(self, after_an_hour):
        assert story(self.resumed(after_an_hour, 0, 1 + 4 / 60)) == []
        late = self.resumed(after_an_hour, 0, 1 + 6 / 60)
        assert story(late) == [("radio_silent", pytest.approx(65 / 60), None)]

    def test_a_day_with_the_service_off_is_no_fault_of_the_radio(self, after_an_hour):
        judge = self.resumed(after_an_hour, 25, 25.01)
        back = minutes([-40], hours(25.01))
        judge.advance(streams_of(back, Stream.READINGS_AT_B), 0, LATEST_MS)
        assert story(judge) == []

    def test_history_alone_is_never_silent_by_the_clock(self):
        assert story(self.resumed(replay(minutes([-40] * 9)).memory, 0, 999)) == []


def eventful_history():
    levels = np.concatenate(
        [
            spells((4, -40)),
            -40 - rain_db(2, 45),
            spells((1, -40), (0.3, np.nan), (5, -62), (4, -40)),
        ]
    )
    noise = np.random.default_rng(2).normal(0, 0.15, len(levels))
    series = minutes((levels + noise).round(1), tsl_dbm=20.0)
    return merge([series[:100], series[130:]])


@settings(max_examples=25)
@given(st.sets(st.integers(1, 940), max_size=60))
def test_the_alerts_do_not_depend_on_batches_or_restarts(cuts):
    series, own = eventful_history(), link(atpc=True)
    whole = replay(series, own)
    assert {alert.kind for alert in whole.changed} >= {
        "link_down",
        "radio_silent",
        "below_design",
        "margin_short",
    }

    memory, alerts = None, []
    for first, end in pairwise([0, *sorted(cuts), len(series)]):
        still_open = [alert for alert in alerts if alert.cleared_at_ms is None]
        judge = Judge(own, AlertSettings(), None, memory, still_open)
        judge.advance(streams_of(series[first:end]), 0, LATEST_MS)
        memory, alerts = judge.memory, alerts + judge.changed

    def in_order(found):
        return sorted(found, key=lambda alert: (alert.raised_at_ms, alert.kind))

    assert in_order(alerts) == in_order(whole.changed)
    assert json.loads(memory) == json.loads(whole.memory)
