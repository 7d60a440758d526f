"""Figures that link planners know, and worked examples from outside this code."""

import numpy as np
import pytest

from calc import (
    adaptive,
    antennas,
    availability,
    budget,
    clearance,
    climate,
    cross_polar,
    diversity,
    earth_space,
    events,
    gas,
    geometry,
    multipath,
    noise,
    periods,
    rain,
    shadow,
    vigants,
)
from tests.support.vectors import needs_maps


def test_nines_in_minutes():
    outage_pct = 100 - periods.nines_to_availability_pct([3, 4, 5, 6])
    assert periods.annual_outage_min(outage_pct, days=365) == pytest.approx(
        [525.6, 52.56, 5.256, 0.5256]
    )
    assert periods.annual_outage_min(0.01) == pytest.approx(52.596)
    assert periods.worst_month_outage_min(0.01) == pytest.approx(4.38, abs=0.005)
    assert periods.worst_month_outage_min(0.0263, days=30) == pytest.approx(11.4, abs=0.05)


def test_flat_and_net_margin():
    assert budget.flat_margin_db(-51.2, -67.0) == pytest.approx(15.8)
    assert budget.net_margin_db(35, 25) == pytest.approx(24.586, abs=5e-4)


def test_ten_decibels_a_decade_holds_for_deep_fades_only():
    assert multipath.exceedance_pct([30, 40], 1) == pytest.approx([0.001, 0.0001])
    assert multipath.exceedance_pct([20, 15.8], 1) == pytest.approx([0.009376, 0.025267], rel=1e-4)
    assert multipath.fade_depth_db(0.01, 1) == pytest.approx(19.72, abs=0.005)
    assert multipath.exceedance_pct(0, 1) == pytest.approx(63.212, abs=5e-4)
    assert multipath.exceedance_pct(25 - 1e-9, 1) == pytest.approx(multipath.exceedance_pct(25, 1))


def test_rain_at_18_ghz():
    assert rain.specific_attenuation_db_km(50, 18, [0, 90]) == pytest.approx(
        [4.874, 3.892], abs=5e-4
    )
    assert rain.a001_db(5, 18, 50, [0, 90]) == pytest.approx([17.8, 14.8], abs=0.05)


def test_doubling():
    assert np.diff(budget.free_space_loss_db([5, 10], 18)) == pytest.approx(6.02, abs=0.005)
    assert np.diff(antennas.dish_gain_dbi([0.6, 1.2], 18)) == pytest.approx(6.02, abs=0.005)
    doubled_dbm = 10 * np.log10([100, 200])
    assert np.diff(budget.received_level_dbm(doubled_dbm, 38, 38, 140)) == pytest.approx(
        3.01, abs=0.005
    )


@pytest.mark.parametrize(
    ("place", "expected_db"), [((51.51, -0.13), [5.8, 5.5]), ((1.35, 103.82), [24.8, 23.0])]
)
def test_ku_band_in_london_and_singapore(place, expected_db):
    needs_maps()
    weather = climate.r001_mm_h(*place), climate.rain_height_km(*place)
    path = earth_space.slant_path(14, 40, [0, 90], place[0], *weather, 0)
    assert path.a001_db == pytest.approx(expected_db, abs=0.1)


def test_rain_and_multipath_add_once_both_are_annual():
    # 30 dB is the rain law's value at 0.01 % (0.998·A0.01); multipath is 100·10^−3 / 10^0.6.
    a001_db = 30 / 0.99807
    outage_pct = 100 - availability.availability_pct(30, 100, 6, a001_db, 18)
    assert outage_pct == pytest.approx(0.01 + 0.025119, rel=1e-3)


def test_a_published_pathloss_report():
    # Its length is printed to 10 m, which is 0.035 dB.
    assert budget.free_space_loss_db(1.24, 23) == pytest.approx(121.58, abs=0.04)
    assert gas.gas_loss_db(1.24, 23) == pytest.approx(0.24, abs=0.005)
    rsl_dbm = budget.received_level_dbm(13, 34.3, 34.3, 121.58 + 0.24, 2 * 1.7)
    assert rsl_dbm == pytest.approx(-43.62)
    assert budget.flat_margin_db(rsl_dbm, -82.5) == pytest.approx(38.88)
    assert budget.eirp_dbm(13, 34.3, 1.7) == pytest.approx(45.6)


def test_the_cases_that_itur_gets_wrong():
    assert rain.a001_db(40, 6, 1, 0) == pytest.approx(0.070, abs=1e-3)  # it gives a negative loss
    fade_db = rain.attenuation_db(0.003, 30, 38)
    assert rain.outage(fade_db, 30, 38) == (pytest.approx(0.003), "in")  # it raises
    needs_maps()
    p0_pct = multipath.occurrence_pct(30, 8, 100, 120, climate.dn1(50, 8), climate.sa_m(50, 8))
    assert multipath.exceedance_pct(20, p0_pct) == pytest.approx(0.03411, abs=5e-6)
    assert cross_polar.clear_air_outage_pct(p0_pct, 30, 25) == pytest.approx(0.120, abs=5e-4)
    a001_db = rain.a001_db(10, 18, climate.r001_mm_h(50, 8), 0)
    assert cross_polar.rain_outage_pct(a001_db, 18, 25) == pytest.approx(0.0077, abs=5e-5)


def test_rain_range_flags():
    margins_db, a001_db = [-1, 0, 0.5, 10, 25, 50, 50], [10, 10, 10, 10, 10, 10, 0]
    outage = rain.outage(margins_db, a001_db, 8)
    flags = ["above", "above", "above", "in", "below", "beyond_curve", "no_rain"]
    assert outage.range.tolist() == flags
    assert outage.annual_pct[[0, 1, 6]].tolist() == [100, 100, 0]
    # The law peaks at 4.07·A0.01, where p is 10^(−C2/(2·C3)).
    assert outage.annual_pct[5] == pytest.approx(10 ** (-0.58308 / (2 * 0.05452)))
    assert rain.outage([40.6, 40.8], 10, 8).range.tolist() == ["below", "beyond_curve"]


def test_a_target_beyond_the_rain_curve_has_no_margin():
    assert availability.required_margin_db(99.99999, 1e-3, 10, 30, 80) == np.inf


def test_delta_g_has_a_ceiling_and_no_floor():
    assert multipath.delta_g_db(80, 2, 30) == 10.8
    assert multipath.delta_g_db(0, 100, 0) == pytest.approx(10.5 - 5.6 * np.log10(2.1) - 5.4)


def test_geometry():
    assert geometry.path_length_km(0, 179.75, 0, -179.75) == pytest.approx(55.6597, abs=1e-4)
    assert abs(geometry.midpoint_deg(0, 179.75, 0, -179.75)[1]) == pytest.approx(180)


def test_fade_events():
    count = events.rain_fades_a_year(0.01)
    assert (count, events.mean_duration_s(0.01, count)) == pytest.approx((17.9, 176), rel=3e-3)
    assert events.multipath_fades_a_year([1, 0.01]) == pytest.approx([3650, 45.95], rel=1e-3)


def test_noise():
    assert noise.noise_floor_dbm(1e-6) == pytest.approx(-173.975, abs=1e-3)
    assert noise.threshold_dbm(28, 5, 20) == pytest.approx(-174 + 74.47 + 25, abs=0.05)
    assert noise.carrier_to_noise_db(-40, 1, 4) == pytest.approx(70, abs=0.05)


def test_dishes():
    # The handbook form for 55 %: 17.8 + 20 log D + 20 log f, and 21/(f·D) degrees.
    assert antennas.dish_gain_dbi(1, 10) == pytest.approx(37.8, abs=0.05)
    assert antennas.dish_diameter_m(37.8, 10) == pytest.approx(1, abs=0.005)
    assert antennas.beam_width_deg(1, 10) == pytest.approx(2.1, abs=0.005)


def test_vigants_barnett_in_miles():
    p0_pct = vigants.occurrence_pct(30 * 1.609344, 6, 1)
    assert vigants.outage_pct(40, p0_pct) == pytest.approx(
        100 * 2.5e-6 * 6 * 30**3 * 1e-4, rel=1e-3
    )
    assert vigants.outage_pct(40, 40, 0.25) == pytest.approx(0.001)
    assert vigants.climate_factor([2, 1, 1], [15.24, 1, 500]) == pytest.approx(
        [2, 3.29, 0.262], abs=5e-3
    )
    assert vigants.season_factor([283.15, 250, 320]) == pytest.approx([0.25, 0.175, 0.375])


def test_frequency_diversity():
    factors = diversity.frequency_factor([0.16, 0.5, 2], 50, 8)
    assert diversity.improvement(40, factors) == pytest.approx([40, 125, 125])
    assert diversity.improvement(5, factors[0]) == 1


def test_two_transmit_antennas():
    spacing_m = 500 * 0.0299792458  # 500 wavelengths at 10 GHz
    assert cross_polar.two_antenna_factor([0, spacing_m], 10) == pytest.approx(
        [0.7, 1 - 0.3 / np.e]
    )


def test_clearance():
    assert clearance.fresnel_radius_m(20, 20, 10) == pytest.approx(17.3)
    assert clearance.earth_bulge_m(20, 20, [4 / 3, 2 / 3]) == pytest.approx(
        [400 / 17, 800 / 17], rel=1e-3
    )
    assert clearance.clearance_m(10, 30, 50, 100, 200) == pytest.approx(
        125 - 50 - 300 / 17, abs=0.02
    )
    assert clearance.k_factor([-39.25, 78.5]) == pytest.approx([4 / 3, 2 / 3])


def test_adaptive_modulation_and_power_control():
    assert adaptive.mode_margin_db([18, 26], 58, [-69.1, -87.8]) == pytest.approx([29.1, 55.8])
    # 90 % at 100 Mbit/s and 9 % at 10; the middle mode never works when the fastest does not.
    assert adaptive.mean_capacity_mbps([10, 100, 50], [99, 90, 80]) == pytest.approx(90.9)
    assert adaptive.power_reserve_db([-30, -42, -60], -50, 15) == pytest.approx([15, 8, 0])


def test_earth_space_edges():
    assert earth_space.slant_path(20, 30, 45, 50, 30, 2, 2.5).a001_db == 0
    assert earth_space.attenuation_db(0.1, 0, 50, 30) == 0
    # Under 5° the Earth's curve shortens the path: 2H/(√(sin²θ + 2H/8500) + sin θ).
    assert earth_space.slant_path(20, 2, 45, 50, 30, 3, 0).slant_km == pytest.approx(
        76.18, abs=0.01
    )
    assert earth_space.outage_pct([0, 500], 10, 50, 30).tolist() == [5, 0.001]
    assert earth_space.static_margin_db([20, 5], 6, 8).tolist() == [6, 0]


def test_shadow_margin():
    assert shadow.edge_margin_db([50, 90, 95, 99], 8) == pytest.approx(
        [0, 10.25, 13.16, 18.61], abs=0.01
    )
    assert shadow.edge_reliability_pct(8, 8) == pytest.approx(84.134, abs=1e-3)


def test_area_coverage_agrees_with_summing_rings():
    radius = (np.arange(20_000) + 0.5) / 20_000
    rings_pct = shadow.edge_reliability_pct(5 - 35 * np.log10(radius), 8)
    area_pct = np.average(rings_pct, weights=radius)
    assert shadow.area_reliability_pct(5, 8, 3.5) == pytest.approx(area_pct)
    assert shadow.area_margin_db(area_pct, 8, 3.5) == pytest.approx(5, abs=1e-4)


def test_the_layout_of_the_newer_maps():
    lat, lon = np.meshgrid(np.linspace(90, -90, 721), np.linspace(-180, 180, 1441), indexing="ij")
    assert climate.read_p530_18_grid(1000 * lat + lon, -33.87, 151.21) == pytest.approx(
        -33870 + 151.21
    )
