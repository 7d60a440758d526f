"""Climate at a place, from the ITU's digital maps. Read a path's climate at its midpoint.

The maps are the ITU's copyright and are not part of this package. They are read from the data
files of itur 0.4.0; without it these functions raise `calc.errors.MapsMissingError`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from calc import _grids
from calc._arrays import Floats, checked, height, latitude, longitude, positive, result
from calc._grids import Layout
from calc._solve import first_at_or_under
from calc.errors import OutOfRangeError
from calc.periods import DAYS_A_YEAR

HOW_TO_GET_MAPS = _grids.HOW_TO_GET_MAPS
P530_18_GRID_SHAPE = (721, 1441)

_TEMPERATURE = Layout(-90, 0.75, -180)
_VAPOUR = Layout(90, -1.125, 0)
_VAPOUR_MAPS_PCT = (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 60, 70, 80, 90, 95, 99)
# The next row of the vapour maps to the north has gaps.
_VAPOUR_NORTH_LIMIT_DEG = 87.75
_MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def maps_installed() -> bool:
    return _grids.data_folder() is not None


def r001_mm_h(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """One-minute rain rate exceeded for 0.01 % of the year (P.837-7)."""
    return _read("837/v7_r001", Layout(-90, 0.125, -180), lat_deg, lon_deg)


def dn1(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Refractivity gradient in the lowest 65 m not exceeded for 1 % of the year (P.453), N/km."""
    return _read("453/v12_dn65m_01d00_v1", Layout(90, -0.75, 0), lat_deg, lon_deg)


def sa_m(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Standard deviation of terrain height over 110 × 110 km (P.530). It is 0 at sea."""
    return _read("530/v16_gtopo_30", Layout(90, -0.5, 0), lat_deg, lon_deg)


def temperature_k(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Annual mean surface temperature (P.1510-1)."""
    return _read("1510/v1_t_annual", _TEMPERATURE, lat_deg, lon_deg)


def wet_refractivity(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Median wet term of the surface refractivity (P.453), in N-units."""
    return _read("453/v13_nwet_annual_50", _TEMPERATURE, lat_deg, lon_deg)


def rain_height_km(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Mean rain height above sea level: the 0 °C isotherm plus 0.36 km (P.839-4)."""
    return result(_read("839/v4_esa0height", Layout(90, -1.5, 0), lat_deg, lon_deg) + 0.36)


def ground_height_m(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Height of the area on a 0.5° grid (P.836-6). Far too coarse to stand for a site's."""
    ground_km = _grids.load("836/v6_topo_0dot5")
    place = latitude(lat_deg), longitude(lon_deg)
    return result(1000 * _grids.bicubic(ground_km, Layout(90.5, -0.5, -0.5), *place))


def vapour_g_m3(
    lat_deg: ArrayLike, lon_deg: ArrayLike, height_m: ArrayLike, exceeded_pct: float = 50.0
) -> Floats:
    """Water vapour density at a height above sea level (P.836-6); by default the annual median.

    `exceeded_pct` is one number from 0.1 to 99. North of 87.75° the value there is used.
    """
    pct = float(checked("exceeded_pct", exceeded_pct, _VAPOUR_MAPS_PCT[0], _VAPOUR_MAPS_PCT[-1]))
    lat = np.minimum(latitude(lat_deg), _VAPOUR_NORTH_LIMIT_DEG)
    place = lat, longitude(lon_deg), height("height_m", height_m)
    under = max(level for level in _VAPOUR_MAPS_PCT if level <= pct)
    over = min(level for level in _VAPOUR_MAPS_PCT if level >= pct)
    density = _vapour_from_map(under, *place)
    if over == under:
        return density
    share = math.log(pct / under) / math.log(over / under)
    return result(density + share * (_vapour_from_map(over, *place) - density))


def rain_probability_pct(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """The part of the year in which it rains (P.837-7)."""
    return result(sum(share_pct for share_pct, _ in _rainy_months(lat_deg, lon_deg)))


def rain_rate_mm_h(lat_deg: ArrayLike, lon_deg: ArrayLike, annual_pct: ArrayLike) -> Floats:
    """Rain rate exceeded for any part of the year, by the monthly method of P.837-7.

    It reads 24 more maps. P.530 and P.618 need only `r001_mm_h`, whatever the target.
    """
    level = positive("annual_pct", annual_pct, 100)
    months = _rainy_months(lat_deg, lon_deg)
    erfc = np.vectorize(math.erfc, otypes=[np.float64])

    def exceeded_pct(rate: Floats) -> Floats:
        centred = np.log(rate) + 0.7938
        spread = 1.26 * math.sqrt(2)
        return result(sum(p * erfc((centred - np.log(mean)) / spread) / 2 for p, mean in months))

    raining = level < sum(share_pct for share_pct, _ in months)
    return result(np.where(raining, first_at_or_under(exceeded_pct, level, 10_000), 0))


def read_p530_18_grid(grid: ArrayLike, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Interpolate your own copy of the ITU's LogK.csv or dN75.csv, given as a 721 × 1441 array."""
    values = checked("grid", grid)
    if values.shape != P530_18_GRID_SHAPE:
        raise OutOfRangeError("grid", f"must have shape {P530_18_GRID_SHAPE}, not {values.shape}")
    return _grids.bilinear(values, Layout(90, -0.25, -180), latitude(lat_deg), longitude(lon_deg))


def _read(name: str, layout: Layout, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    place = latitude(lat_deg), longitude(lon_deg)
    return _grids.bilinear(_grids.load(name), layout, *place)


def _vapour_from_map(pct: float, lat_deg: Floats, lon_deg: Floats, height_m: Floats) -> Floats:
    suffix = f"{pct:g}".replace(".", "")
    density, scale_km = _grids.load(f"836/v6_rho_{suffix}"), _grids.load(f"836/v6_vsch_{suffix}")
    total: Floats = np.zeros(())
    for row, column, weight in _grids.corners(density.shape, _VAPOUR, lat_deg, lon_deg):
        node_m = ground_height_m(90 - 1.125 * row, 1.125 * column)
        thinning = np.exp((node_m - height_m) / 1000 / scale_km[row, column])
        total = total + weight * density[row, column] * thinning
    return result(total)


def _rainy_months(lat_deg: ArrayLike, lon_deg: ArrayLike) -> list[tuple[Floats, Floats]]:
    """For each month: its rainy time as a percentage of the year, and its mean rain rate."""
    months = []
    for number, days in enumerate(_MONTH_DAYS, 1):
        kelvin = _read(f"1510/v1_t_month{number:02}", _TEMPERATURE, lat_deg, lon_deg)
        total_mm = _read(
            f"837/v7_mt_month{number:02}", Layout(-90.125, 0.25, -180.125), lat_deg, lon_deg
        )
        rate = 0.5874 * np.exp(0.0883 * np.maximum(kelvin - 273.15, 0))
        rate = np.maximum(rate, total_mm / (0.7 * 24 * days))  # it rains at most 70 % of a month
        months.append((100 * total_mm / (24 * rate * DAYS_A_YEAR), rate))
    return months
