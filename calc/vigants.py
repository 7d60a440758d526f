"""The Vigants-Barnett multipath model, used for North American designs. Deep fades only."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, length, positive, power_ratio, result


def occurrence_pct(
    length_km: ArrayLike, frequency_ghz: ArrayLike, climate_factor: ArrayLike
) -> Floats:
    """The worst-month outage line at 0 dB, 6e-5·c·f·d³ percent.

    c is 4 over smooth terrain or water, 1 for average terrain and 0.25 in mountains or dry air.
    """
    c = positive("climate_factor", climate_factor, 100)
    return result(6e-5 * c * frequency(frequency_ghz) * length(length_km) ** 3)


def climate_factor(humidity_factor: ArrayLike, profile_roughness_m: ArrayLike) -> Floats:
    """c from the standard deviation of the path's own profile, which counts from 6.1 to 42.7 m.

    The humidity factor is 2 on a humid coast, 1 on average and 0.5 in a dry climate.
    """
    roughness_m = np.clip(checked("profile_roughness_m", profile_roughness_m, 0), 6.1, 42.7)
    return result(positive("humidity_factor", humidity_factor, 10) * (roughness_m / 15.24) ** -1.3)


def outage_pct(margin_db: ArrayLike, p0_pct: ArrayLike, season_factor: ArrayLike = 1.0) -> Floats:
    """Percentage of the worst month, or of the year where a season factor is given.

    That is 0.5 for a hot and humid climate, 0.25 for a temperate one and 0.125 for a dry one.
    """
    month_pct = positive("p0_pct", p0_pct) * power_ratio(-checked("margin_db", margin_db))
    return result(np.minimum(month_pct, 100) * positive("season_factor", season_factor, 1))


def season_factor(mean_temperature_k: ArrayLike) -> Floats:
    """0.25·t/50, with t the annual mean in °F, which counts from 35 to 75."""
    fahrenheit = checked("mean_temperature_k", mean_temperature_k, 150, 350) * 1.8 - 459.67
    return result(0.25 * np.clip(fahrenheit, 35, 75) / 50)


def space_factor(
    spacing_m: ArrayLike,
    length_km: ArrayLike,
    frequency_ghz: ArrayLike,
    gain_difference_db: ArrayLike = 0.0,
) -> Floats:
    """Vigants' space diversity, 1.2e-3·(f/d)·S², as a factor for `calc.diversity.improvement`."""
    imbalance_db = abs(checked("gain_difference_db", gain_difference_db))
    geometry = positive("spacing_m", spacing_m, 200) ** 2 / length(length_km)
    return result(1.2e-3 * frequency(frequency_ghz) * geometry * power_ratio(-imbalance_db))
