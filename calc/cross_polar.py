"""Outage from lost cross-polar discrimination on a dual-polarised link: ITU-R P.530-17 §4.

`required_ci_db` is the carrier-to-interference ratio that the modem needs. `xpic_gain_db` is the
canceller's improvement, or 0 without one. A larger flat margin cures neither outage.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, power_ratio, result
from calc.budget import LIGHT_SPEED_M_S
from calc.selective import multipath_activity


def clear_air_outage_pct(
    p0_pct: ArrayLike,
    antenna_xpd_db: ArrayLike,
    required_ci_db: ArrayLike,
    xpic_gain_db: ArrayLike = 0.0,
    antenna_factor: ArrayLike = 0.7,
) -> Floats:
    """Percentage of the worst month. `antenna_xpd_db` is the antennas' guaranteed XPD.

    `antenna_factor` is 0.7 for one transmit antenna; for two, see `two_antenna_factor`.
    """
    unfaded_db = np.minimum(checked("antenna_xpd_db", antenna_xpd_db, 0, 100) + 5, 40)
    spare_db = unfaded_db - _needed_db(required_ci_db, xpic_gain_db)
    # P0·10^(−M/10), in which P0 cancels.
    fraction = checked("antenna_factor", antenna_factor, 0.7, 1) * multipath_activity(p0_pct)
    return result(100 * np.minimum(fraction * power_ratio(-spare_db), 1))


def two_antenna_factor(spacing_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """kXP where each polarisation has its own transmit antenna, `spacing_m` apart vertically."""
    wavelengths = checked("spacing_m", spacing_m, 0) * frequency(frequency_ghz) * 1e9
    return result(1 - 0.3 * np.exp(-4e-6 * (wavelengths / LIGHT_SPEED_M_S) ** 2))


def rain_outage_pct(
    rain_a001_db: ArrayLike,
    frequency_ghz: ArrayLike,
    required_ci_db: ArrayLike,
    xpic_gain_db: ArrayLike = 0.0,
) -> Floats:
    """Percentage of the year. Holds for 8 to 35 GHz and results from 0.001 to 1 %.

    The outage in rain is the larger of this and `calc.rain.outage`, not their sum.
    """
    a001_db, f = checked("rain_a001_db", rain_a001_db, 0), frequency(frequency_ghz, 1)
    slope = np.where(f <= 20, 12.8 * f**0.19, 22.6)
    log_fade = (15 + 30 * np.log10(f) - _needed_db(required_ci_db, xpic_gain_db)) / slope
    m = np.minimum(23.26 * (log_fade - np.log10(0.12 * np.maximum(a001_db, 1e-100))), 40)
    exponent = (np.sqrt(161.23 - 4 * m) - 12.7) / 2
    return result(np.where(a001_db > 0, 10 ** np.minimum(exponent, 2), 0))


def _needed_db(required_ci_db: ArrayLike, xpic_gain_db: ArrayLike) -> Floats:
    needed_db = checked("required_ci_db", required_ci_db, -20, 100)
    return needed_db - checked("xpic_gain_db", xpic_gain_db, 0, 100)
