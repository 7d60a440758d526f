"""Flat multipath fading and enhancement: ITU-R P.530 §2.3.

Percentages are of the average worst month, or of the year where `delta_g_db` is given. The model
holds from 15/d to 45 GHz. Its scatter is about 5.7 dB, which is a factor of 4 in time.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, height, latitude, length, positive, result
from calc._solve import first_at_or_under
from calc.geometry import inclination_mrad

# Above this p0 the Recommendation's shallow-fade curve stops falling with depth.
HIGHEST_REGULAR_P0_PCT = 2000.0
# Not far below this p0 the transition depth turns negative. Such a path has no multipath.
NEGLIGIBLE_P0_PCT = 1e-18
_HIGHEST_LOG_P0 = 12


def geoclimatic_factor(dn1: ArrayLike, sa_m: ArrayLike) -> Floats:
    """K of the detailed method of P.530-17 §2.3.1.

    `dn1` is the refractivity gradient in the lowest 65 m that is not exceeded for 1 % of the
    year, in N-units/km: a negative number. `sa_m` is the roughness of the area, not of the path.
    The fit covered dn1 from −860 to −150 and sa from 6 to 850 m.
    """
    gradient, roughness_m = checked("dn1", dn1, -3000, 0), checked("sa_m", sa_m, 0, 5000)
    return result(10 ** (-4.4 - 0.0027 * gradient) * (10 + roughness_m) ** -0.46)


def occurrence_pct(
    length_km: ArrayLike,
    frequency_ghz: ArrayLike,
    a_asl_m: ArrayLike,
    b_asl_m: ArrayLike,
    dn1: ArrayLike,
    sa_m: ArrayLike,
) -> Floats:
    """p0 of P.530-17: the deep-fade line at 0 dB, so it may exceed 100.

    Heights are the antennas' above sea level. The fit covered 7.5 to 185 km, slopes up to
    37 mrad and a lower antenna at 17 to 2300 m.
    """
    slope, lower_m = _slope_and_lower_height(length_km, a_asl_m, b_asl_m)
    return result(
        geoclimatic_factor(dn1, sa_m)
        * length(length_km) ** 3.4
        * (1 + slope) ** -1.03
        * frequency(frequency_ghz) ** 0.8
        * 10 ** (-0.00076 * lower_m)
    )


def occurrence_p530_18_pct(
    length_km: ArrayLike,
    frequency_ghz: ArrayLike,
    a_asl_m: ArrayLike,
    b_asl_m: ArrayLike,
    terrain_mean_m: ArrayLike,
    logk: ArrayLike,
    dn75: ArrayLike,
) -> Floats:
    """p0 of P.530-18 and -19, from their LogK and dN75 maps.

    `terrain_mean_m` is the mean ground height along the path, without trees. The result is held
    between 1e-300 and 1e12, which only a path that is blocked or near vertical reaches.
    """
    d, f, gradient = length(length_km), frequency(frequency_ghz), checked("dn75", dn75, 0, 1000)
    slope, lower_m = _slope_and_lower_height(d, a_asl_m, b_asl_m)
    middle_m = lower_m + slope * d / 2
    clearance_m = middle_m - d**2 / 102 - height("terrain_mean_m", terrain_mean_m)
    subrefraction = np.minimum(
        (gradient / 50) ** 1.8 * np.exp(np.minimum(-clearance_m / (2.5 * np.sqrt(d)), 500)),
        gradient * d**1.5 * f**0.5 / 24730,
    )
    log_p0 = (
        checked("logk", logk, -10, 0)
        + 3.51 * np.log10(d)
        + 0.447 * np.log10(f**2 + 13)
        - 0.376 * np.tanh((clearance_m - 147) / 125)
        - 0.334 * slope**0.39
        - 0.00027 * lower_m
        + 17.85 * subrefraction
    )
    return result(10 ** np.clip(log_p0, -300, _HIGHEST_LOG_P0))


def transition_depth_db(p0_pct: ArrayLike) -> Floats:
    """At: fades deeper than this follow the line of 10 dB a decade."""
    return result(25 + 1.2 * np.log10(positive("p0_pct", p0_pct)))


def delta_g_db(lat_deg: ArrayLike, length_km: ArrayLike, inclination_mrad: ArrayLike) -> Floats:
    """ΔG, from worst month to year in P.530-17 and -18 §2.3.4. 10.8 dB is its ceiling."""
    lat = latitude(lat_deg)
    season = np.where(abs(lat) <= 45, 1, -1) * abs(np.cos(np.radians(2 * lat))) ** 0.7
    slope = checked("inclination_mrad", inclination_mrad, 0)
    gain_db = 10.5 - 5.6 * np.log10(1.1 + season) - 2.7 * np.log10(length(length_km))
    return result(np.minimum(gain_db + 1.7 * np.log10(1 + slope), 10.8))


def exceedance_pct(depth_db: ArrayLike, p0_pct: ArrayLike, delta_g_db: ArrayLike = 0.0) -> Floats:
    """Time for which a fade is deeper than `depth_db`, at any depth (§2.3.2, every edition).

    It is 63.2 % at 0 dB. For p0 above 2000 % the published curve is not monotonic, so the curve
    for 2000 % is moved along the depth axis onto the true deep-fade line instead. A p0 under
    1e-18 % counts as that.
    """
    true_p0 = np.maximum(positive("p0_pct", p0_pct), NEGLIGIBLE_P0_PCT)
    p0 = np.minimum(true_p0, HIGHEST_REGULAR_P0_PCT)
    depth = np.maximum(checked("depth_db", depth_db, 0) - 10 * np.log10(true_p0 / p0), 0)
    intercept_pct = p0 * 10 ** (-checked("delta_g_db", delta_g_db, 0, 10.8) / 10)

    at = transition_depth_db(p0)
    q_at = -20 * np.log10(-np.log1p(-intercept_pct * 10 ** (-at / 10) / 100)) / at
    shallow = np.minimum(depth, at)
    q = 2 + _scale(shallow) * ((q_at - 2) / _scale(at) - _offset(at) + _offset(shallow))
    shallow_pct = -100 * np.expm1(-(10 ** (-q * shallow / 20)))
    return result(np.where(depth >= at, intercept_pct * 10 ** (-depth / 10), shallow_pct))


def fade_depth_db(
    exceeded_pct: ArrayLike, p0_pct: ArrayLike, delta_g_db: ArrayLike = 0.0
) -> Floats:
    """The inverse of `exceedance_pct`. It is 0 dB from 63.2 % up."""
    level = positive("exceeded_pct", exceeded_pct, 100)
    return first_at_or_under(lambda depth: exceedance_pct(depth, p0_pct, delta_g_db), level, 4000)


def enhancement_pct(
    enhancement_db: ArrayLike, p0_pct: ArrayLike, delta_g_db: ArrayLike = 0.0
) -> Floats:
    """Time for which the level is more than `enhancement_db` above clear air (§2.3.3).

    It is 36.8 % at 0 dB. The method's rounded constants leave a step of 1 to 3 % at 10 dB.
    It has no solution for the largest p0, so one above 1e6 % counts as that.
    """
    rise = checked("enhancement_db", enhancement_db, 0)
    a01_db = 10 * np.log10(np.clip(positive("p0_pct", p0_pct), NEGLIGIBLE_P0_PCT, 1e6) / 0.01)
    exponent = -1.7 + 0.2 * (a01_db - checked("delta_g_db", delta_g_db, 0, 10.8))
    q_at_10 = -2 * np.log10(-np.log1p(-(10 ** ((exponent - 10) / 3.5)) / 58.21))
    small = np.minimum(rise, 10)
    amplitude = 10 ** (-small / 20)
    q = 8 + (1 + 0.3 * amplitude) * amplitude**0.7 * (
        2.05 * q_at_10 - 20.3 + 12 * (amplitude + small / 800)
    )
    small_pct = -58.21 * np.expm1(-(10 ** (-q * small / 20)))
    return result(np.where(rise > 10, 10 ** ((exponent - rise) / 3.5), small_pct))


def _slope_and_lower_height(
    length_km: ArrayLike, a_asl_m: ArrayLike, b_asl_m: ArrayLike
) -> tuple[Floats, Floats]:
    lower_m = np.minimum(height("a_asl_m", a_asl_m), height("b_asl_m", b_asl_m))
    return inclination_mrad(length_km, a_asl_m, b_asl_m), lower_m


def _scale(depth_db: Floats) -> Floats:
    return result((1 + 0.3 * 10 ** (-depth_db / 20)) * 10 ** (-0.016 * depth_db))


def _offset(depth_db: Floats) -> Floats:
    return result(4.3 * (10 ** (-depth_db / 20) + depth_db / 800))
