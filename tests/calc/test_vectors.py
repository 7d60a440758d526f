"""Every reference file, at the tolerance that its README states."""

import numpy as np

from calc import (
    budget,
    climate,
    diversity,
    earth_space,
    gas,
    geometry,
    multipath,
    periods,
    rain,
    selective,
    vigants,
)
from tests.support.vectors import agree, needs_maps, vectors


def test_p838_specific_attenuation():
    v = vectors("p838_specific_attenuation")
    wave = v["f_ghz"], v["tilt_deg"], v["elevation_deg"]
    agree(rain.coefficients(*wave), (v["k"], v["alpha"]), 1e-6)
    agree(rain.specific_attenuation_db_km(v["rain_mm_h"], *wave), v["gamma_db_km"], 1e-6)


def test_p676_specific_attenuation():
    v = vectors("p676_specific_attenuation")
    air = v["f_ghz"], v["p_dry_hpa"], v["t_k"], v["rho_g_m3"]
    agree(gas.oxygen_db_km(*air), v["gamma_o_db_km"], 1e-9)
    agree(gas.water_vapour_db_km(*air), v["gamma_w_db_km"], 1e-9)


def on_map(name):
    needs_maps()
    v = vectors(name)
    return v, (v["lat_deg"], v["lon_deg"])


def test_p837_rain_rate_map():
    for name in ("p837_r001_map", "map_points_third_party"):
        v, place = on_map(name)
        agree(climate.r001_mm_h(*place), v["r001_mm_h"], absolute=1e-6)


def test_p837_monthly_method():
    v, place = on_map("p837_rain_rate_full_method")
    agree(climate.rain_rate_mm_h(*place, v["p_pct"]), v["rain_mm_h"], 1e-4)
    v, place = on_map("p837_rain_probability")
    agree(climate.rain_probability_pct(*place), v["p_rain_pct"], 1e-5)


def test_other_maps():
    v, place = on_map("p453_nwet")
    agree(climate.wet_refractivity(*place), v["nwet"], 1e-7)
    v, place = on_map("p839_rain_height")
    agree(climate.rain_height_km(*place), v["rain_height_km"], absolute=1e-7)
    v, place = on_map("p1510_temperature")
    agree(climate.temperature_k(*place), v["t_k"], absolute=1e-6)


def test_p836_water_vapour():
    v, place = on_map("p836_water_vapour")
    rows = zip(*place, 1000 * v["alt_km"], v["p_pct"], strict=True)
    agree([climate.vapour_g_m3(*row) for row in rows], v["rho_g_m3"], 1e-7)


def test_city_climate():
    v, place = on_map("city_climate")
    agree(climate.r001_mm_h(*place), v["r001_mm_h"], 1e-7)
    agree(climate.dn1(*place), v["dn1"], 1e-7)
    agree(climate.sa_m(*place), v["sa_m"], 1e-7)
    agree(climate.temperature_k(*place), v["t_k"], 1e-7)


def slant(v, rain_height_km):
    wave = v["f_ghz"], v["elevation_deg"], v["tilt_deg"]
    path = earth_space.slant_path(
        *wave, v["lat_deg"], v["r001_mm_h"], rain_height_km, v["station_km"]
    )
    return path, earth_space.attenuation_db(
        v["p_pct"], path.a001_db, v["lat_deg"], v["elevation_deg"]
    )


def test_p618_with_the_rain_height_map():
    v, place = on_map("p618_rain")
    path, fade_db = slant(v, climate.rain_height_km(*place))
    agree((path.slant_km, fade_db), (v["slant_km"], v["a_rain_db"]), 1e-7)


def test_p618_step_by_step():
    v = vectors("p618_rain_steps")
    path, fade_db = slant(v, v["rain_height_km"])
    steps = ("slant_km", "ground_km", "gamma_db_km", "r_horiz", "v_vert", "le_km", "a001_db")
    agree(path, [v[name] for name in steps], 1e-9)
    agree(fade_db, v["a_rain_db"], 1e-9)
    inverse = earth_space.outage_pct(v["a_rain_db"], v["a001_db"], v["lat_deg"], v["elevation_deg"])
    unique = v["p_pct"] > 0.001
    agree(inverse[unique], v["p_pct"][unique], 1e-6)


def test_fade_curve():
    v = vectors("p530_fade_curve")
    agree(
        multipath.exceedance_pct(v["a_db"], v["p0_pct"], v["delta_g_db"]), v["exceeded_pct"], 1e-7
    )


def test_enhancement():
    v = vectors("p530_enhancement")
    agree(
        multipath.enhancement_pct(v["e_db"], v["p0_pct"], v["delta_g_db"]), v["exceeded_pct"], 1e-7
    )


def test_rain_curve_in_both_editions():
    v = vectors("p530_rain_curve")
    path, older = (v["d_km"], v["f_ghz"], v["r001_mm_h"]), v["edition"] == 17
    alpha = rain.coefficients(v["f_ghz"], v["tilt_deg"])[1]
    factors = rain.distance_factor(*path, alpha), rain.distance_factor_p530_19(*path, alpha)
    agree(np.where(older, *factors), v["distance_factor"], 1e-7)
    tilt = v["tilt_deg"]
    a001_db = np.where(older, rain.a001_db(*path, tilt), rain.a001_p530_19_db(*path, tilt))
    agree(a001_db, v["a001_db"], 1e-7)
    for pct, name in ((1, "1"), (0.1, "0p1"), (0.01, "0p01"), (0.001, "0p001")):
        agree(rain.attenuation_db(pct, a001_db, v["f_ghz"]), v[f"a_{name}pct_db"], 1e-7)


def test_selective_fading_and_diversity():
    v = vectors("p530_selective_diversity")
    p0, d = v["p0_pct"], v["d_km"]
    agree(selective.multipath_activity(p0), v["eta"], 1e-7)
    agree(selective.mean_delay_ns(d), v["tau_m_ns"], 1e-7)
    alone = selective.outage_pct(p0, d, v["w_ghz"], v["b_m_db"], v["b_nm_db"], v["tau_r_ns"])
    agree(alone, 100 * v["p_s_frac"], 1e-7)
    factor = diversity.space_factor(v["s_m"], d, v["f_ghz"], p0, v["v_db"])
    improvement = diversity.improvement(v["margin_db"], factor)
    agree(improvement, v["i_ns"], 1e-7)
    agree(diversity.selective_correlation(p0, factor), v["ks2"], 1e-7)
    flat = multipath.exceedance_pct(v["margin_db"], p0)
    agree(flat, 100 * v["p_ns_frac"], 1e-7)
    left = flat / improvement, diversity.selective_outage_pct(alone, p0, factor)
    agree(diversity.combined_outage_pct(*left), 100 * v["p_diversity_frac"], 1e-7)


def test_p841_both_ways():
    v = vectors("p841_conversion")
    agree(periods.worst_month_pct(v["annual_pct"]), v["worst_month_pct"], 1e-7)
    agree(periods.annual_pct(v["worst_month_pct"]), v["annual_pct"], 1e-7)


def test_steps_of_whole_links():
    v = vectors("p530_links")
    ends = v["lat1_deg"], v["lon1_deg"], v["lat2_deg"], v["lon2_deg"]
    d, f, heights = v["d_km"], v["f_ghz"], (v["h1_m"], v["h2_m"])
    agree(geometry.path_length_km(*ends), d, 1e-6)
    agree(geometry.midpoint_deg(*ends), (v["mid_lat_deg"], v["mid_lon_deg"]), 1e-6)
    agree(geometry.inclination_mrad(d, *heights), v["inclination_mrad"], 1e-6)
    agree(gas.standard_pressure_hpa(sum(heights) / 2), v["p_total_hpa"], 1e-6)
    agree(gas.gas_loss_db(d, f, v["p_total_hpa"], v["t_k"], v["rho_g_m3"]), v["gas_db"], 1e-6)
    agree(multipath.geoclimatic_factor(v["dn1"], v["sa_m"]), v["k_geoclimatic"], 1e-6)
    agree(multipath.occurrence_pct(d, f, *heights, v["dn1"], v["sa_m"]), v["p0_pct"], 1e-6)
    agree(multipath.transition_depth_db(v["p0_pct"]), v["at_db"], 1e-6)
    agree(multipath.delta_g_db(v["mid_lat_deg"], d, v["inclination_mrad"]), v["delta_g_db"], 1e-6)
    outage = rain.outage(v["margin_db"], v["a001_db"], f)
    assert outage.range.tolist() == v["rain_range"].tolist()
    on_curve = outage.range != "beyond_curve"
    agree(outage.annual_pct[on_curve], v["rain_annual_pct"][on_curve], 1e-6)


def third_party_value(quantity, edition, x):
    def a001():
        return rain.a001_db(x["d_km"], x["f_ghz"], x["r001_mm_h"], x["tilt_deg"])

    def occurrence():
        path = x["d_km"], x["f_ghz"], x["h1_m"], x["h2_m"]
        if edition == "17":
            return multipath.occurrence_pct(*path, x["dn1"], x["sa_m"])
        return multipath.occurrence_p530_18_pct(*path, x["ht_m"], x["logk"], x["dn75"])

    def improvement():
        path = x["s_m"], x["d_km"], x["f_ghz"]
        if edition == "Vigants":
            return diversity.improvement(x["a_db"], vigants.space_factor(*path, x["v_db"]))
        return diversity.improvement(
            x["a_db"], diversity.space_factor(*path, x["p0_pct"], x["v_db"])
        )

    def season():
        slope = geometry.inclination_mrad(x["d_km"], x["h1_m"], x["h2_m"])
        return 10 ** (-multipath.delta_g_db(x["lat_deg"], x["d_km"], slope) / 10)

    return {
        "p0_pct": occurrence,
        "multipath_worst_month_pct": lambda: multipath.exceedance_pct(x["a_db"], x["p0_pct"]),
        "worst_month_pct": lambda: periods.worst_month_pct(x["annual_pct"], x["q1"], x["beta"]),
        "fade_depth_db": lambda: multipath.fade_depth_db(x["worst_month_pct"], x["p0_pct"]),
        "k_geoclimatic": lambda: multipath.geoclimatic_factor(x["dn1"], x["sa_m"]),
        "gamma_db_km": lambda: rain.specific_attenuation_db_km(
            x["r001_mm_h"], x["f_ghz"], x["tilt_deg"]
        ),
        "distance_factor": lambda: rain.distance_factor(
            x["d_km"], x["f_ghz"], x["r001_mm_h"], rain.coefficients(x["f_ghz"], x["tilt_deg"])[1]
        ),
        "a001_db": a001,
        "rain_db": lambda: rain.attenuation_db(x["p_pct"], a001(), x["f_ghz"]),
        "annual_over_worst_month": season,
        "space_diversity_improvement": improvement,
        "fsl_db": lambda: budget.free_space_loss_db(x["d_km"], x["f_ghz"]),
    }[quantity]()


def test_third_party_numbers():
    v = vectors("p530_third_party")
    names = ("quantity", "edition", "inputs", "expected", "rel_tol")
    for quantity, edition, inputs, expected, tolerance in zip(*(v[n] for n in names), strict=True):
        given = {key: float(value) for key, value in (x.split("=") for x in inputs.split(";"))}
        agree(third_party_value(quantity, edition, given), expected, tolerance)
