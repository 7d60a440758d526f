"""Rain on a terrestrial path: ITU-R P.838-3 and P.530 §2.4. Percentages are of an average year.

P.530 holds for 0.001 to 1 % of the year, paths up to 60 km, and up to 100 GHz (175 GHz in -19).
It has no term for wet snow or wet antennas.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc import _rain_fits
from calc._arrays import Floats, checked, frequency, length, result

HORIZONTAL_DEG = 0.0
VERTICAL_DEG = 90.0
CIRCULAR_DEG = 45.0
VALID_PCT = (0.001, 1.0)


class RainOutage(NamedTuple):
    """The time for which rain exceeds a margin. Read `annual_pct` together with `range`.

    in            0.001 to 1 %
    below, above  outside that range, so the figure is an extrapolation (at most 100)
    beyond_curve  the margin is above the law's maximum. There is no percentage, and it is not
                  zero: `annual_pct` is then an upper bound, the percentage at that maximum
    no_rain       the rain rate is zero, and so is the outage
    """

    annual_pct: Floats
    range: NDArray[np.str_]


def coefficients(
    frequency_ghz: ArrayLike, tilt_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> tuple[Floats, Floats]:
    """k and α of P.838-3, 1 to 1000 GHz. Tilt is 0° for H, 90° for V and 45° for circular."""
    x = np.log10(frequency(frequency_ghz, 1))
    elevation = np.radians(checked("elevation_deg", elevation_deg, -90, 90))
    lean = np.cos(elevation) ** 2 * np.cos(2 * np.radians(checked("tilt_deg", tilt_deg, -180, 180)))
    k_h, k_v = 10 ** _fit(x, *_rain_fits.LOG_K_H), 10 ** _fit(x, *_rain_fits.LOG_K_V)
    ka_h, ka_v = k_h * _fit(x, *_rain_fits.ALPHA_H), k_v * _fit(x, *_rain_fits.ALPHA_V)
    k = (k_h + k_v + (k_h - k_v) * lean) / 2
    return result(k), result((ka_h + ka_v + (ka_h - ka_v) * lean) / (2 * k))


def specific_attenuation_db_km(
    rain_mm_h: ArrayLike,
    frequency_ghz: ArrayLike,
    tilt_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
) -> Floats:
    """γ = k·R^α (P.838-3)."""
    k, alpha = coefficients(frequency_ghz, tilt_deg, elevation_deg)
    return result(k * checked("rain_mm_h", rain_mm_h, 0, 1000) ** alpha)


def distance_factor(
    length_km: ArrayLike, frequency_ghz: ArrayLike, r001_mm_h: ArrayLike, alpha: ArrayLike
) -> Floats:
    """Effective over true path length in P.530-17: at most 2.5, and above 1 on short paths."""
    d, f, rate = length(length_km), frequency(frequency_ghz, 1), _rate(r001_mm_h)
    # The denominator can be negative, so it is floored; capping its inverse would be wrong.
    return result(1 / np.maximum(_denominator(d, f, rate, alpha), 0.4))


def distance_factor_p530_19(
    length_km: ArrayLike, frequency_ghz: ArrayLike, r001_mm_h: ArrayLike, alpha: ArrayLike
) -> Floats:
    """Effective over true path length in P.530-19, which limits the inputs and not the result."""
    d, f, rate = length(length_km), frequency(frequency_ghz, 1), _rate(r001_mm_h)
    return result(1 / _denominator(np.minimum(d, 30), np.maximum(f, 6), np.maximum(rate, 3), alpha))


def a001_db(
    length_km: ArrayLike, frequency_ghz: ArrayLike, r001_mm_h: ArrayLike, tilt_deg: ArrayLike
) -> Floats:
    """Attenuation exceeded for 0.01 % of the year (P.530-17 §2.4.1).

    `r001_mm_h` is the one-minute rain rate exceeded for 0.01 % of the year.
    """
    k, alpha = coefficients(frequency_ghz, tilt_deg)
    factor = distance_factor(length_km, frequency_ghz, r001_mm_h, alpha)
    return result(k * _rate(r001_mm_h) ** alpha * length(length_km) * factor)


def a001_p530_19_db(
    length_km: ArrayLike, frequency_ghz: ArrayLike, r001_mm_h: ArrayLike, tilt_deg: ArrayLike
) -> Floats:
    """As `a001_db`, by P.530-19. It is much higher on paths over 30 km."""
    k, alpha = coefficients(frequency_ghz, tilt_deg)
    factor = distance_factor_p530_19(length_km, frequency_ghz, r001_mm_h, alpha)
    return result(k * _rate(r001_mm_h) ** alpha * length(length_km) * factor)


def attenuation_db(annual_pct: ArrayLike, a001_db: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Attenuation exceeded for 0.001 to 1 % of the year. At 0.01 % the law gives 0.998·A0.01."""
    p = checked("annual_pct", annual_pct, *VALID_PCT)
    c1, c2, c3 = _law(frequency_ghz)
    return result(checked("a001_db", a001_db, 0) * c1 * p ** -(c2 + c3 * np.log10(p)))


def outage(margin_db: ArrayLike, a001_db: ArrayLike, frequency_ghz: ArrayLike) -> RainOutage:
    """The exact inverse of `attenuation_db`, with its range. No margin means 100 %."""
    pct, beyond_curve, dry = _invert(margin_db, a001_db, frequency_ghz)
    flags = np.select(
        [dry, beyond_curve, pct < VALID_PCT[0] * (1 - 1e-12), pct > VALID_PCT[1] * (1 + 1e-12)],
        ["no_rain", "beyond_curve", "below", "above"],
        "in",
    )
    return RainOutage(pct, cast(NDArray[np.str_], flags[()]))


def outage_bound_pct(margin_db: ArrayLike, a001_db: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """`outage(...).annual_pct` without the flag: the figure to add into a total."""
    return _invert(margin_db, a001_db, frequency_ghz)[0]


def _invert(
    margin_db: ArrayLike, a001_db: ArrayLike, frequency_ghz: ArrayLike
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    margin, a001 = checked("margin_db", margin_db), checked("a001_db", a001_db, 0)
    c1, c2, c3 = _law(frequency_ghz)
    usable = (margin > 0) & (a001 > 0)
    level = np.log10(np.where(usable, margin, 1)) - np.log10(np.where(usable, a001, 1))
    discriminant = c2**2 - 4 * c3 * (level - np.log10(c1))
    exponent = (np.sqrt(np.maximum(discriminant, 0)) - c2) / (2 * c3)
    pct = np.where(usable, 10 ** np.minimum(exponent, 2), np.where(margin > 0, 0.0, 100.0))
    return result(pct), usable & (discriminant < 0), (margin > 0) & (a001 == 0)


def _law(frequency_ghz: ArrayLike) -> tuple[Floats, Floats, Floats]:
    # The printed exponent can be read in two ways; this raises the logarithm, not its argument.
    c0 = 0.12 + 0.4 * np.maximum(np.log10(frequency(frequency_ghz, 1) / 10), 0) ** 0.8
    return 0.07**c0 * 0.12 ** (1 - c0), 0.855 * c0 + 0.546 * (1 - c0), 0.139 * c0 + 0.043 * (1 - c0)


def _rate(r001_mm_h: ArrayLike) -> Floats:
    return checked("r001_mm_h", r001_mm_h, 0, 1000)


def _denominator(d: Floats, f: Floats, rate: Floats, alpha: ArrayLike) -> Floats:
    exponent = 0.073 * checked("alpha", alpha, 0.3, 2)
    return result(0.477 * d**0.633 * rate**exponent * f**0.123 + 10.579 * np.expm1(-0.024 * d))


def _fit(
    x: Floats, terms: tuple[tuple[float, float, float], ...], slope: float, intercept: float
) -> Floats:
    return result(
        sum(a * np.exp(-(((x - b) / c) ** 2)) for a, b, c in terms) + slope * x + intercept
    )
