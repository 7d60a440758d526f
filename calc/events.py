"""How many fades make up an outage, and how long they last. Only fades of 10 s or more count."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, percentage, result
from calc.periods import annual_outage_min


def rain_fades_a_year(annual_pct: ArrayLike) -> Floats:
    """1 + 1313·p^0.945 (ITU-R P.530-17 §2.4.5). It never falls under 1, however small p is."""
    return result(1 + 1313 * percentage("annual_pct", annual_pct) ** 0.945)


def multipath_fades_a_year(annual_pct: ArrayLike) -> Floats:
    """3650·p^0.95 (ITU-R P.530-19 §2.3.8)."""
    return result(3650 * percentage("annual_pct", annual_pct) ** 0.95)


def mean_duration_s(annual_pct: ArrayLike, fades_a_year: ArrayLike) -> Floats:
    """Outage time over the count. A little high, since shorter fades add time but no count."""
    count = checked("fades_a_year", fades_a_year, 0)
    seconds = 60 * annual_outage_min(percentage("annual_pct", annual_pct))
    return result(np.where(count > 0, seconds / np.where(count > 0, count, 1), 0))
