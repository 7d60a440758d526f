import numpy as np
import pytest

from calc import availability, budget, gas, geometry, multipath, rain
from monitor.model.ends import Direction, End
from monitor.model.modulation import modulation_name
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS
from monitor.simulate.fleet import DemoFleet
from monitor.simulate.rain import Rain

NOW_MS = 1_772_359_200_000
STORM = ["COR-MAR", "MAR-TAN", "MAR-ELV"]


@pytest.fixture(scope="module")
def fleet():
    return DemoFleet(NOW_MS)


class Design:
    """What the link file alone predicts."""

    def __init__(self, fleet, link):
        ports = {(link, end): 1161 for link in fleet.links for end in End}
        row = next(row for row in fleet.link_rows(ports) if row["id"] == link)
        km = geometry.path_length_km(row["a_lat"], row["a_lon"], row["b_lat"], row["b_lon"])
        ghz, heights = row["frequency_ghz"], (row["a_antenna_asl_m"], row["b_antenna_asl_m"])
        ends_db = sum(row[f"{end}_gain_dbi"] - row[f"{end}_loss_db"] for end in End)
        self.loss_db = budget.free_space_loss_db(km, ghz) + gas.gas_loss_db(km, ghz) - ends_db
        self.margin_db = row["a_tx_dbm"] - self.loss_db - row["threshold_dbm"]
        self.fading = (
            multipath.occurrence_pct(km, ghz, *heights, row["dn1"], row["sa_m"]),
            multipath.delta_g_db(row["a_lat"], km, geometry.inclination_mrad(km, *heights)),
            rain.a001_db(km, ghz, row["r001_mm_h"], 90 if row["polarisation"] == "V" else 0),
            ghz,
        )
        self.required_db = availability.required_margin_db(
            row["availability_target_pct"], *self.fading
        )


def excess_db(fleet, link, direction, from_days, to_days):
    """The median loss beyond the design's."""
    history = fleet.history(link, direction)
    days = (history.time_ms - NOW_MS) / DAY_MS
    loss_db = (history.tsl_dbm - history.rsl_dbm)[(from_days <= days) & (days <= to_days)]
    return np.nanmedian(loss_db) - Design(fleet, link).loss_db


def test_only_one_design_is_short(fleet):
    designs = {link: Design(fleet, link) for link in fleet.links}
    spare_db = {link: design.margin_db - design.required_db for link, design in designs.items()}
    assert spare_db.pop("HAL-SKE") < -3
    assert min(spare_db.values()) > 3


@pytest.mark.parametrize("direction", Direction)
def test_links_start_as_designed_and_only_the_damaged_ones_lose_margin(fleet, direction):
    for link in fleet.links:
        at_first_db = excess_db(fleet, link, direction, -90, -60)
        lost_db = excess_db(fleet, link, direction, -7, 0) - at_first_db
        assert abs(at_first_db) < 1.5
        assert lost_db == pytest.approx({"HAL-WRE": 9, "PEN-BRA": 6}.get(link, 0), abs=1)


def test_the_storm_fades_its_links_cuts_one_briefly_and_passes(fleet):
    for link in STORM:
        before, now, later = (
            fleet.status(link, End.A, NOW_MS + hours * HOUR_MS).rsl_dbm for hours in (-3, 0, 3)
        )
        assert before - now > 12
        assert later == pytest.approx(before, abs=2)
    down_ms = {}
    for link in set(fleet.links) - {"PEN-DUN", "HAL-SKE"}:
        history = fleet.history(link, Direction.A_TO_B)
        if history.no_signal.any():
            down_ms[link] = history.time_ms[history.no_signal] - NOW_MS
    assert list(down_ms) == ["COR-MAR"]
    assert -20 * MINUTE_MS < down_ms["COR-MAR"][0] < down_ms["COR-MAR"][-1] < -5 * MINUTE_MS


def test_the_dead_radio_neither_answers_nor_sends(fleet):
    assert fleet.status("PEN-DUN", End.B, NOW_MS) is None
    assert fleet.history("PEN-DUN", Direction.A_TO_B).time_ms[-1] < NOW_MS - 5 * HOUR_MS
    heard = fleet.history("PEN-DUN", Direction.B_TO_A)
    assert (heard.no_signal == (heard.time_ms >= NOW_MS - 5 * HOUR_MS)).all()
    assert np.isnan([heard.rsl_dbm[-1], heard.tsl_dbm[-1], heard.snr_db[-1]]).all()
    assert heard.modulation[-1] is None


def test_the_unheard_radio_goes_on_sending(fleet):
    assert fleet.status("OXM-FER", End.B, NOW_MS) is None
    assert fleet.status("OXM-FER", End.A, NOW_MS).mode is not None


def test_history_and_live_values_are_one_model(fleet):
    for link in set(fleet.links) - {"PEN-DUN", "OXM-FER"}:
        history = fleet.history(link, Direction.A_TO_B)
        assert (history.time_ms[0], history.time_ms[-1]) == (NOW_MS - 90 * DAY_MS, NOW_MS)
        assert set(np.diff(history.time_ms)) == {MINUTE_MS, 5 * MINUTE_MS}
        for place in (np.nanargmin(history.rsl_dbm), -1):
            a, b = (fleet.status(link, end, int(history.time_ms[place])) for end in End)
            assert (b.rsl_dbm, a.tsl_dbm) == (history.rsl_dbm[place], history.tsl_dbm[place])
            assert modulation_name(b.mode.name) == history.modulation[place]
        assert fleet.status(link, End.A, NOW_MS + 1000 * DAY_MS).rsl_dbm < 0


def test_power_control_and_modulation_follow_the_fade(fleet):
    history = fleet.history("MAR-ELV", Direction.A_TO_B)
    assert (np.median(history.tsl_dbm), history.tsl_dbm[-1]) == (12, 18)
    assert history.modulation[np.argmax(history.rsl_dbm)] == "1024QAM"
    assert history.modulation[np.argmin(history.rsl_dbm)] == "QPSK"


@pytest.mark.parametrize("depth_db", [5, 10, 15])
def test_the_fleet_fades_about_as_much_as_p530_predicts(fleet, depth_db):
    measured_pct = predicted_pct = 0
    for link in set(fleet.links) - {"HAL-WRE", "PEN-BRA"}:
        history = fleet.history(link, Direction.A_TO_B)
        loss_db = history.tsl_dbm - history.rsl_dbm
        is_faded = ~(loss_db - np.nanmedian(loss_db) <= depth_db)
        measured_pct += 100 * np.average(is_faded, weights=np.gradient(history.time_ms))
        predicted_pct += 100 - availability.availability_pct(depth_db, *Design(fleet, link).fading)
    assert 1 / 3 < measured_pct / predicted_pct < 3


def test_rain_has_the_stated_climate_and_is_alike_at_near_places():
    places_km = np.array([[0, 0], [1, 0], [30, 0]])
    rates_mm_h = Rain(1, []).rate_mm_h(np.arange(0, 1000 * 86400, 300.0), places_km)
    assert np.percentile(rates_mm_h, 99.99) == pytest.approx(30, rel=0.25)
    _, near, far = np.corrcoef(rates_mm_h.T)[0]
    assert near > 0.8 > 0.3 > far


def test_the_seed_decides_the_weather(fleet):
    first, same, other = (
        one.history("OXM-FER", Direction.A_TO_B).rsl_dbm
        for one in (fleet, DemoFleet(NOW_MS), DemoFleet(NOW_MS, seed=2))
    )
    assert np.array_equal(first, same)
    assert not np.array_equal(first, other)
