"""Annual availability at a flat fade margin, and the margin for an availability.

One margin serves against rain and multipath, so their outages add, not their decibels. Where the
margin is beyond the rain law's maximum, rain counts with the upper bound of `rain.RainOutage`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from calc import multipath, rain
from calc._arrays import Floats, checked, positive, result
from calc._solve import first_at_or_under

_HIGHEST_MARGIN_DB = 10_000.0


def availability_pct(
    margin_db: ArrayLike,
    p0_pct: ArrayLike,
    delta_g_db: ArrayLike,
    rain_a001_db: ArrayLike,
    frequency_ghz: ArrayLike,
) -> Floats:
    """100 % less rain and multipath outage, by P.530-17 or -18. No margin means 0 %."""
    return result(100 - _outage_pct(margin_db, p0_pct, delta_g_db, rain_a001_db, frequency_ghz))


def required_margin_db(
    target_pct: ArrayLike,
    p0_pct: ArrayLike,
    delta_g_db: ArrayLike,
    rain_a001_db: ArrayLike,
    frequency_ghz: ArrayLike,
) -> Floats:
    """The inverse of `availability_pct`. Infinity where the models cannot show the target met."""
    return solve_margin_db(
        lambda margin: _outage_pct(margin, p0_pct, delta_g_db, rain_a001_db, frequency_ghz),
        target_pct,
    )


def solve_margin_db(outage_pct: Callable[[Floats], Floats], target_pct: ArrayLike) -> Floats:
    """The least margin that meets the target, for any outage that does not rise with margin.

    Infinity where no margin does, as when selective fading alone uses up the allowance.
    """
    allowed_pct = 100 - positive("target_pct", target_pct, 100)
    return first_at_or_under(outage_pct, allowed_pct, _HIGHEST_MARGIN_DB)


def _outage_pct(
    margin_db: ArrayLike,
    p0_pct: ArrayLike,
    delta_g_db: ArrayLike,
    rain_a001_db: ArrayLike,
    frequency_ghz: ArrayLike,
) -> Floats:
    margin, a001_db = checked("margin_db", margin_db), checked("rain_a001_db", rain_a001_db, 0)
    clear_air_pct = multipath.exceedance_pct(np.maximum(margin, 0), p0_pct, delta_g_db)
    rain_pct = rain.outage_bound_pct(margin, a001_db, frequency_ghz)
    return result(np.minimum(clear_air_pct + rain_pct, 100))
