import pytest

from calc import _grids
from monitor.inventory.calculators.ask import ask
from monitor.inventory.calculators.catalogue import CALCULATORS, INPUTS
from monitor.inventory.calculators.inputs import Inputs
from monitor.model.errors import InputError
from tests.support.vectors import needs_maps

HOP = {"frequency_ghz": 18, "length_km": 10, "polarisation": "H", "r001_mm_h": 42}
PATH = HOP | {"dn1": -400, "sa_m": 50}
HILL = {"frequency_ghz": 10, "a_height_m": 60, "b_height_m": 60}
# An example of the ITU's validation workbook for P.618.
LONDON = {
    "frequency_ghz": 14.25,
    "elevation_deg": 31.076991,
    "lat": 51.5,
    "tilt_deg": 0,
    "station_asl_m": 31.383,
    "r001_mm_h": 26.48052,
    "rain_height_km": 2.452733,
}


def test_every_input_is_described_checked_and_used():
    used = {name for calculator in CALCULATORS.values() for name in calculator.inputs}
    assert used == INPUTS.keys() == Inputs.model_fields.keys()


def test_budget_of_a_published_report():
    ends = {"tx_gain_dbi": 34.3, "rx_gain_dbi": 34.3, "tx_loss_db": 1.7, "rx_loss_db": 1.7}
    answer = ask(
        "budget",
        ends | {"frequency_ghz": 23, "length_km": "1,24", "tx_dbm": 13, "threshold_dbm": -82.5},
    )
    assert (answer.rsl_dbm, answer.margin_db) == pytest.approx((-43.62, 38.88), abs=0.04)
    assert {step.name: step.value for step in answer.working}["eirp_dbm"] == pytest.approx(45.6)


def test_flat_and_net_margin_need_no_path():
    answer = ask("margin", {"rsl_dbm": -40, "threshold_dbm": -75, "dispersive_margin_db": 25})
    assert (answer.margin_db, answer.net_margin_db) == pytest.approx((35, 24.586), abs=1e-3)


def test_margin_and_availability_answer_each_other():
    needed = ask("margin", PATH | {"availability_target_pct": 99.995, "margin_db": 20})
    assert (needed.meets_target, needed.limited_by, needed.method) == (False, "rain", "P.530-17")
    given = ask("availability", PATH | {"margin_db": needed.required_margin_db})
    assert given.annual_outage_min == pytest.approx(26.298)


def test_a_target_that_no_margin_meets():
    answer = ask("margin", PATH | {"dispersive_margin_db": 5})
    assert (answer.required_margin_db, answer.limited_by) == (None, "selective_fading")


def test_years_and_worst_months_are_kept_apart():
    year = ask("availability", {"availability_pct": 99.99}).model_dump()
    month = ask("availability", {"worst_month_availability_pct": 99.99}).model_dump()
    assert (year["annual_outage_min"], month["worst_month_outage_min"]) == pytest.approx(
        (52.596, 4.383)
    )
    assert "worst_month_outage_min" not in year
    assert "annual_outage_min" not in month


def test_rain():
    answer = ask("rain", HOP | {"availability_target_pct": 99.9, "margin_db": 90})
    assert (answer.rain_a001_db, answer.attenuation_db) == pytest.approx((24.168287, 9.121544))
    assert (answer.rain_range, answer.rain_annual_pct) == ("beyond_curve", None)


def test_climate_comes_from_the_maps():
    needs_maps()
    assert ask(
        "rain", HOP | {"r001_mm_h": None, "lat": 1.35, "lon": 103.82}
    ).r001_mm_h == pytest.approx(100, abs=0.1)
    unstated = LONDON | {"r001_mm_h": None, "rain_height_km": None, "lon": -0.14}
    assert ask("earth-space", unstated).rain_a001_db == pytest.approx(6.79807, abs=1e-4)


def test_clearance_over_a_hill_with_trees():
    profile = "Distance (m);Elevation (m);clutter_m\n0;0;\n20000;5;10\n40000;0;\n"
    answer = ask("clearance", HILL | {"profile": profile})
    # The bulge is 23.54 m at k = 4/3 and twice that at 2/3; the Fresnel radius is 17.3 m.
    assert (answer.k43_clearance_m, answer.k23_clearance_m) == pytest.approx(
        (21.46, -2.09), abs=0.01
    )
    assert answer.k43_zones == pytest.approx(21.46 / 17.3, abs=1e-3)
    assert (answer.clear, answer.raise_both_m) == (
        False,
        pytest.approx(2.09 + 0.3 * 17.3, abs=0.01),
    )
    higher = {"a_height_m": 67.3, "b_height_m": 67.3, "profile": profile}
    assert ask("clearance", HILL | higher).clear


def test_the_earths_bulge_counts_between_the_profiles_points():
    answer = ask("clearance", HILL | {"profile": "distance_km,ground_m\n0,0\n40,0\n"})
    assert (answer.k23_distance_km, answer.k23_clearance_m) == pytest.approx((20, 12.91), abs=0.01)


def test_earth_space_with_power_control_and_acm():
    answer = ask(
        "earth-space", LONDON | {"power_control_db": 2, "acm_gain_db": 3, "margin_db": 1.79807}
    )
    assert (answer.attenuation_db, answer.required_margin_db) == pytest.approx(
        (6.79807, 1.79807), abs=1e-4
    )
    assert (answer.rain_range, answer.rain_annual_pct) == ("in", pytest.approx(0.01, rel=1e-4))
    assert ask("earth-space", LONDON | {"margin_db": 50}).rain_range == "below"


def test_shadow():
    assert ask("shadow", {"sigma_db": 8, "reliability_pct": 90}).margin_db == pytest.approx(
        10.25, abs=0.01
    )
    assert ask("shadow", {"sigma_db": 8, "margin_db": 0}).edge_reliability_pct == 50


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("rain", HOP | {"frequency_ghz": 18000}, "MHz typed as GHz"),
        ("rain", HOP | {"lenght_km": 3}, "Did you mean length_km?"),
        ("rain", {}, "column polarisation: is required"),
        ("rain", HOP | {"availability_target_pct": 99.9999}, "from 99 to 99.999"),
        ("rain", HOP | {"r001_mm_h": None, "lat": 50}, "column lon: is required"),
        ("rain", HOP | {"r001_mm_h": None, "lat": 50, "lon": 8}, "pip install"),
        ("earth-space", LONDON | {"r001_mm_h": None, "lon": 0}, "pip install"),
        ("earth-space", LONDON | {"frequency_ghz": 0.5}, "at least 1"),
        ("margin", HOP, "Needs dn1 and sa_m (or lat and lon"),
        ("margin", {"rsl_dbm": -40}, "column threshold_dbm"),
        ("availability", PATH, "column margin_db"),
        ("availability", {"availability_pct": 0.9999}, "write a percentage"),
        ("availability", {"availability_pct": 99.9, "margin_db": 3}, "alone"),
        ("budget", {"frequency_ghz": 18, "length_km": 5, "tx_dbm": 20}, "or tx_dish_m"),
        ("shadow", {"sigma_db": 8, "reliability_pct": 100}, "reliability_pct: must be"),
        ("clearance", HILL | {"profile": "distance_km,ground_m\n0,1\n5,2\n4,1\n"}, "line 4"),
        ("clearance", HILL | {"profile": "distance_km,ground_m\n1,1\n5,2\n"}, "distance 0"),
        ("clearance", HILL | {"profile": "along,ground_m\n0,1\n5,2\n"}, "distance_km"),
    ],
)
def test_bad_input_names_the_cause(name, fields, cause, monkeypatch):
    monkeypatch.setattr(_grids, "data_folder", lambda: None)
    with pytest.raises(InputError) as raised:
        ask(name, fields)
    assert cause in " ".join([raised.value.message, *map(str, raised.value.problems)])
