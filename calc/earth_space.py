"""Rain on an Earth-space path: ITU-R P.618-13 §2.2.1.1, which -14 leaves unchanged.

It holds up to 55 GHz and for 0.001 to 5 % of the year. Gas, cloud and scintillation are not in it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calc import rain
from calc._arrays import Floats, checked, frequency, latitude, positive, result
from calc._solve import first_at_or_under

VALID_PCT = (0.001, 5.0)
HIGHEST_GHZ = 55.0

_EFFECTIVE_EARTH_RADIUS_KM = 8500


class SlantPath(NamedTuple):
    """The steps to the attenuation exceeded for 0.01 % of the year."""

    slant_km: Floats  # under the rain height
    ground_km: Floats
    specific_db_km: Floats
    horizontal_factor: Floats
    vertical_factor: Floats
    effective_km: Floats
    a001_db: Floats


def slant_path(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    lat_deg: ArrayLike,
    r001_mm_h: ArrayLike,
    rain_height_km: ArrayLike,
    station_km: ArrayLike,
) -> SlantPath:
    """Heights are above sea level. A station above the rain height has no attenuation."""
    f, degrees = frequency(frequency_ghz, 1), positive("elevation_deg", elevation_deg, 90)
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    top_km = checked("rain_height_km", rain_height_km, 0, 10)
    depth_km = np.maximum(top_km - checked("station_km", station_km, -0.5, 10), 0)
    curved_km = 2 * depth_km / (np.sqrt(sine**2 + 2 * depth_km / _EFFECTIVE_EARTH_RADIUS_KM) + sine)
    slant_km = np.where(degrees >= 5, depth_km / sine, curved_km)
    ground_km = slant_km * cosine
    rate = checked("r001_mm_h", r001_mm_h, 0, 1000)
    specific = rain.specific_attenuation_db_km(rate, f, tilt_deg, degrees)
    horizontal = 1 / (
        1 + 0.78 * np.sqrt(ground_km * specific / f) + 0.38 * np.expm1(-2 * ground_km)
    )
    leaves_by_side = np.degrees(np.arctan2(depth_km, ground_km * horizontal)) > degrees
    in_rain_km = np.where(leaves_by_side, slant_km * horizontal, depth_km / sine)
    tropical_deg = np.maximum(36 - abs(latitude(lat_deg)), 0)
    spread = -31 * np.expm1(-degrees / (1 + tropical_deg)) * np.sqrt(in_rain_km * specific) / f**2
    vertical = 1 / (1 + np.sqrt(sine) * (spread - 0.45))
    effective_km = in_rain_km * vertical
    steps = slant_km, ground_km, specific, horizontal, vertical, effective_km
    return SlantPath(*map(result, (*steps, specific * effective_km)))


def attenuation_db(
    annual_pct: ArrayLike, a001_db: ArrayLike, lat_deg: ArrayLike, elevation_deg: ArrayLike
) -> Floats:
    """Attenuation exceeded for this part of the year, from `slant_path(...).a001_db`."""
    p, a001 = checked("annual_pct", annual_pct, *VALID_PCT), checked("a001_db", a001_db, 0)
    lat, degrees = abs(latitude(lat_deg)), positive("elevation_deg", elevation_deg, 90)
    sine = np.sin(np.radians(degrees))
    beta = -0.005 * (lat - 36) + np.where(degrees < 25, 1.8 - 4.25 * sine, 0)
    beta = np.where((p >= 1) | (lat >= 36), 0, beta)
    log_a001 = np.log(np.where(a001 > 0, a001, 1))
    exponent = 0.655 + 0.033 * np.log(p) - 0.045 * log_a001 - beta * (1 - p) * sine
    return result(a001 * (p / 0.01) ** -exponent)


def outage_pct(
    margin_db: ArrayLike, a001_db: ArrayLike, lat_deg: ArrayLike, elevation_deg: ArrayLike
) -> Floats:
    """The inverse of `attenuation_db`, held to its range: 0.001 means "or less", 5 "or more".

    On the wettest paths the law peaks a little above 0.001 %, and the inverse is not unique there.
    """
    lowest, highest = VALID_PCT

    def depth_db(extra_pct: Floats) -> Floats:
        return attenuation_db(
            np.minimum(lowest + extra_pct, highest), a001_db, lat_deg, elevation_deg
        )

    margin = checked("margin_db", margin_db)
    found_pct = np.minimum(lowest + first_at_or_under(depth_db, margin, highest), highest)
    return result(np.where(found_pct < lowest * (1 + 1e-9), lowest, found_pct))


def static_margin_db(
    rain_db: ArrayLike, power_control_db: ArrayLike = 0.0, acm_gain_db: ArrayLike = 0.0
) -> Floats:
    """The clear-sky margin still needed once uplink power control and ACM have taken their part.

    `acm_gain_db` is the required SNR of the clear-sky mode less that of the most robust one.
    """
    adaptive_db = checked("power_control_db", power_control_db, 0)
    adaptive_db = adaptive_db + checked("acm_gain_db", acm_gain_db, 0)
    return result(np.maximum(checked("rain_db", rain_db, 0) - adaptive_db, 0))
