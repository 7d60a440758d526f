"""Eroding margin, and the alerts on modulation, SNR and deep fades."""

from dataclasses import replace

import numpy as np
import pytest

from monitor.alerts.judge import Judge
from monitor.compare.erosion.shape import MONTH_BINS, trend_of
from monitor.model.ends import Direction
from monitor.model.readings import State
from monitor.model.reference import Pin, ReferenceChange
from monitor.model.series import Series, Stream
from monitor.model.times import LATEST_MS, MINUTE_MS
from monitor.settings.service import AlertSettings
from tests.support.judging import between, link, replay, story
from tests.support.scenes import hours, minutes, rain_db, spells

ERODED = "margin_eroded"


def measured(levels_dbm, step_ms=MINUTE_MS, **columns):
    """As a radio with 0.1 dB steps would show them."""
    noise_db = np.random.default_rng(3).normal(0, 0.2, len(levels_dbm))
    return minutes(
        (levels_dbm + noise_db).round(1), step_ms=step_ms, **{"tsl_dbm": 20.0, **columns}
    )


def erosion(judge):
    return judge.observations[Direction.A_TO_B].erosion


def summary(judge, kind):
    return next(alert.summary for alert in judge.changed if alert.kind == kind)


class TestErosion:
    def test_the_onset_is_right_with_hourly_samples(self):
        levels_dbm = spells((192, -40), (48, -46))[::60]
        found = erosion(replay(measured(levels_dbm, step_ms=60 * MINUTE_MS)))
        assert (found.change, found.onset_ms) == ("step", hours(192))

    def test_the_onset_is_right_across_a_gap(self):
        levels_dbm = spells((100, -40), (2, -43), (1, np.nan), (20, -43))
        judge = replay(measured(levels_dbm - 1))
        assert (erosion(judge).change, erosion(judge).onset_ms) == ("step", hours(100))
        assert "lower since about 2025-03-05T04:00:00Z" in summary(judge, "below_design")

    @pytest.mark.parametrize(("lost_db", "within_h"), [(2, 12), (3, 6), (6, 2), (20, 2.5)])
    def test_a_step_is_found_and_described(self, lost_db, within_h):
        judge = replay(measured(spells((100, -40), (30, -40 - lost_db))))
        assert story(judge, ERODED) == [(ERODED, between(101, 100 + within_h), None)]
        found = erosion(judge)
        assert (found.change, found.onset_ms) == ("step", hours(100))
        assert (found.reference_db, found.erosion_db) == pytest.approx((60, lost_db), abs=0.11)
        assert "in a step at about 2025-03-05T04:00:00Z" in summary(judge, ERODED)

    def test_a_link_with_only_an_id_and_no_tsl_is_watched_on_its_level(self):
        bare = link(**dict.fromkeys(["design_rsl_dbm", "threshold_dbm", "frequency_ghz"]))
        judge = replay(measured(spells((100, -40), (9, -44)), tsl_dbm=np.nan), bare)
        assert [kind for kind, *_ in story(judge)] == [ERODED]
        assert "judged on the level" in summary(judge, ERODED)

    def test_power_control_hides_nothing_even_if_it_is_not_declared(self):
        series = measured(spells((110, -40)), tsl_dbm=spells((100, 10), (10, 14)))
        assert story(replay(series), ERODED) == [(ERODED, between(101, 104), None)]

    @pytest.mark.parametrize("without_tsl_h", [(150, 200), (150, 260), (105, 260), (0, 150)])
    def test_a_fault_stands_whenever_tsl_comes_or_goes(self, without_tsl_h):
        tsl_dbm = spells((260, 20))
        tsl_dbm[slice(*(60 * hour for hour in without_tsl_h))] = np.nan
        judge = replay(measured(spells((110, -40), (150, -46)), tsl_dbm=tsl_dbm))
        assert story(judge, ERODED) == [(ERODED, between(110, 140), None)]
        assert erosion(judge).erosion_db in (None, pytest.approx(6, abs=0.2))

    def test_a_drift_is_not_forgotten_when_tsl_turns_up(self):
        levels = spells((100, -40), (100, -41), (100, -42))
        judge = replay(measured(levels, tsl_dbm=spells((170, np.nan), (130, 20))))
        assert story(judge, ERODED) == [(ERODED, between(200, 170 + 100), None)]
        assert (erosion(judge).basis, erosion(judge).erosion_db) == ("loss", between(1.8, 2.2))

    def test_min_max_records_are_watched_on_their_best_moment(self):
        best_dbm = spells((100, -40), (40, -50), (2, -85))[::15]
        records = minutes(best_dbm * np.nan, step_ms=15 * MINUTE_MS, rsl_max_dbm=best_dbm)
        records.state[:] = State.INTERVAL
        assert [kind for kind, *_ in story(replay(records))] == [
            ERODED,
            "below_design",
            "link_down",
        ]

    def test_a_link_without_a_threshold_is_down_when_it_falls_into_the_noise(self):
        judge = replay(minutes(spells((9, -40), (9, -93))), threshold_dbm=None)
        assert story(judge, "link_down") == [("link_down", between(9, 9.1), None)]
        assert (
            story(replay(minutes(spells((9, -88), (1, -93))), threshold_dbm=None), "link_down")
            == []
        )

    def test_a_drift_gives_its_trend_and_the_day_on_which_the_margin_runs_short(self):
        levels = -40 - np.maximum(np.arange(12 * 1440) / 1440 - 5, 0) * 0.5
        judge = replay(measured(levels))
        assert story(judge, ERODED) == [(ERODED, between(160, 120 + 85), None)]
        found = erosion(judge)
        assert (found.change, found.onset_ms) == ("drift", between(hours(108), hours(132)))
        assert found.trend_db_a_month == pytest.approx(15.2, abs=found.trend_uncertainty_db_a_month)
        # 21.2 dB to spare at 0.5 dB a day from 6 March is 17 April.
        assert "The required margin will be crossed about 2025-04-" in summary(judge, ERODED)

    def test_the_reference_does_not_follow_a_slow_decline(self):
        levels = -40 - np.arange(150 * 144) / (30 * 144)
        judge = replay(measured(levels, 10 * MINUTE_MS))
        assert story(judge, ERODED) == [(ERODED, between(30 * 24, 65 * 24), None)]
        assert erosion(judge).erosion_db == pytest.approx(4.9, abs=0.2)

    def test_summer_humidity_on_a_long_23_ghz_hop_is_no_erosion(self):
        """12 km at 23 GHz lose 2.4 dB more in air that holds 8 g/m³ more vapour."""
        levels = -40 - 1.2 * (1 - np.cos(np.arange(200 * 144) / (182 * 144) * np.pi))
        series = measured(levels, 10 * MINUTE_MS)
        assert story(replay(series, frequency_ghz=23, length_km=12), ERODED) == []
        assert story(replay(series, frequency_ghz=13, length_km=3), ERODED) != []

    @pytest.mark.parametrize("seed", range(5))
    def test_a_day_of_rain_is_no_erosion(self, seed):
        levels = np.concatenate([spells((100, -40)), -40 - rain_db(24, 12, seed), spells((9, -40))])
        assert story(replay(measured(levels)), ERODED) == []

    def test_a_daily_swing_is_learnt(self):
        levels = -40 - 5 * np.maximum(np.sin(np.arange(12 * 1440) / 1440 * 2 * np.pi), 0) ** 0.5
        assert story(replay(measured(levels)), ERODED) == []

    @pytest.mark.parametrize(
        ("onset_h", "lost_db", "by_h"), [(12, 8, 17), (40, 5, 48), (50, 3, 100)]
    )
    def test_a_fault_inside_the_learning_days_is_not_learnt(self, onset_h, lost_db, by_h):
        judge = replay(measured(spells((onset_h, -40), (120 - onset_h, -40 - lost_db))))
        assert story(judge, ERODED) == [(ERODED, between(onset_h, by_h), None)]
        assert erosion(judge).reference_db == pytest.approx(60, abs=0.11)

    def test_a_repair_clears_it_and_the_next_shower_does_not_bring_it_back(self):
        levels = np.concatenate([spells((100, -40), (60, -47), (2.5, -40)), -40 - rain_db(1, 9)])
        judge = replay(measured(levels))
        assert story(judge, ERODED) == [(ERODED, between(101, 102), between(161, 162.5))]
        assert erosion(judge).erosion_db == pytest.approx(0, abs=0.2)

    def test_a_lasting_improvement_is_offered_and_not_taken(self):
        judge = replay(measured(spells((100, -40), (60, -35))))
        assert story(judge) == [("reference_outdated", between(130, 137), None)]
        assert erosion(judge).erosion_db == pytest.approx(-5, abs=0.11)

    def test_a_pinned_reference_works_from_the_first_hours(self):
        pin = ReferenceChange(Direction.A_TO_B, hours(1), "accepted", Pin(-40, 60))
        judge = replay(measured(spells((2, -40), (9, -46))), replace(link(), references=(pin,)))
        assert story(judge, ERODED) == [(ERODED, between(3, 7), None)]

    def test_work_in_a_maintenance_window_raises_nothing_and_is_not_learnt(self):
        series = measured(spells((20, -40), (10, -80), (40, -50), (60, -40)))
        judge = replay(series, replace(link(), maintenance=((hours(20), hours(70)),)))
        assert story(judge) == []
        assert erosion(judge).reference_db == pytest.approx(60, abs=0.11)


def test_the_trends_interval_holds_the_truth_although_weather_has_a_memory():
    random, inside = np.random.default_rng(1), 0
    for _ in range(200):
        weather_db = np.convolve(random.normal(0, 0.2, 140), 0.8 ** np.arange(20), "valid")
        bins = 36 * np.arange(len(weather_db))
        trend = trend_of(list(zip(bins, 2 * bins / MONTH_BINS + weather_db, strict=True)))
        inside += abs(trend.db_a_month - 2) <= trend.uncertainty_db_a_month
    assert 175 <= inside < 200


class TestQuality:
    @staticmethod
    def modes(*parts):
        return np.concatenate([np.full(round(60 * h), name, object) for h, name in parts])

    def test_a_low_mode_at_the_usual_level_is_reported_until_it_ends(self):
        modulation = self.modes((12, "1024QAM"), (5, "64QAM"), (2, "1024QAM"))
        judge = replay(measured(spells((19, -40)), modulation=modulation))
        assert story(judge) == [("modulation_degraded", between(13, 13.5), between(17.5, 18))]
        assert "in 64QAM since about 2025-03-01T12:00:00Z" in judge.changed[0].summary
        assert "usually holds 1024QAM" in judge.changed[0].summary

    def test_a_low_mode_and_low_snr_in_a_fade_are_as_they_should_be(self):
        levels = np.concatenate([spells((12, -40)), -46 - rain_db(4, 15), spells((2, -40))])
        modulation = self.modes((12, "1024QAM"), (4, "64QAM"), (2, "1024QAM"))
        assert story(replay(measured(levels, modulation=modulation, snr_db=levels + 80))) == []

    def test_a_radio_that_is_set_to_a_low_mode_is_reported_only_against_a_mode_table(self):
        series = measured(spells((9, -40)), modulation=self.modes((9, "QPSK")))
        assert story(replay(series)) == []
        judge = replay(series, threshold_dbm=None, modes="racom-ray17-28mhz")
        assert "the mode table allows 256QAM" in summary(judge, "modulation_degraded")

    def test_snr_that_falls_while_the_level_holds_points_to_interference(self):
        snr_db = spells((12, 38), (0.5, 28), (3, 38), (4, 28), (2, 38))
        judge = replay(measured(spells((21.5, -40)), snr_db=snr_db))
        assert story(judge) == [("interference_suspected", between(16.5, 17), between(20, 20.5))]
        assert "SNR is 28.0 dB, 10.0 dB less" in judge.changed[0].summary

    def test_interference_that_creeps_in_does_not_become_usual(self):
        snr_db = 38 - 0.35 * np.maximum(np.arange(25 * 144) / 144 - 3, 0)
        judge = replay(measured(np.full(len(snr_db), -40.0), 10 * MINUTE_MS, snr_db=snr_db))
        assert story(judge) == [("interference_suspected", between(16 * 24, 19 * 24), None)]

    def test_a_fade_that_nears_the_threshold_is_one_piece_of_information(self):
        levels = spells((3, -40), (0.1, -72), (0.1, -60), (0.1, -73), (1, -40))
        (alert,) = replay(minutes(levels)).changed
        assert (alert.kind, alert.severity, alert.raised_at_ms) == ("deep_fade", "info", hours(3))
        assert "32 dB has left 3.0 dB" in alert.summary


class TestOneAlert:
    @staticmethod
    def both(a_to_b, b_to_a):
        judge = Judge(link(availability_target_pct=99), AlertSettings(), None)
        given = {Stream.SAMPLES_A_TO_B: a_to_b, Stream.SAMPLES_B_TO_A: b_to_a}
        judge.advance(dict.fromkeys(Stream, Series()) | given, 0, LATEST_MS)
        return judge

    def test_a_link_that_is_down_both_ways_has_one_alert_until_both_are_back(self):
        judge = self.both(
            minutes(spells((1, -40), (2, -90), (2, -40))),
            minutes(spells((1, -40), (3, -90), (1, -40))),
        )
        assert story(judge) == [("link_down", between(1, 1.1), between(4, 4.1))]
        assert "End b receives" in judge.changed[0].summary
        assert "Also: End a receives" in judge.changed[0].summary

    def test_a_dead_radio_is_one_alert_that_tells_both_facts(self):
        silent, deaf = (
            minutes(spells((1, -40), (2, np.nan))),
            minutes(spells((1, -40), (2, np.nan))),
        )
        silent.state[60:], deaf.state[60:] = State.TIMEOUT, State.NO_SIGNAL
        (alert,) = self.both(silent, deaf).changed
        assert (alert.kind, alert.direction) == ("link_down", "b_to_a")
        assert "No reading from end b" in alert.summary

    def test_a_fault_that_was_held_back_is_raised_when_the_link_returns(self):
        judge = self.both(
            minutes(spells((6, -48))), minutes(spells((0.1, -40), (4.9, -90), (1, -40)))
        )
        assert story(judge, "below_design") == [("below_design", between(5, 5.1), None)]
