"""Years, worst months and minutes.

A worst-month percentage is of one month and is several times the annual one. Each function here
names the period that it takes, so that the two are never added or compared by mistake.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, percentage, positive, result

DAYS_A_YEAR = 365.25
DAYS_A_MONTH = DAYS_A_YEAR / 12
_MINUTES_A_DAY = 1440


def annual_outage_min(annual_outage_pct: ArrayLike, days: ArrayLike = DAYS_A_YEAR) -> Floats:
    """Minutes a year: 0.01 % (an availability of 99.99 %) is 52.6 minutes."""
    share = percentage("annual_outage_pct", annual_outage_pct) / 100
    return result(share * checked("days", days, 365, 366) * _MINUTES_A_DAY)


def worst_month_outage_min(
    worst_month_outage_pct: ArrayLike, days: ArrayLike = DAYS_A_MONTH
) -> Floats:
    """Minutes in the worst month: 0.01 % is 4.38 minutes."""
    share = percentage("worst_month_outage_pct", worst_month_outage_pct) / 100
    return result(share * checked("days", days, 28, 31) * _MINUTES_A_DAY)


def nines_to_availability_pct(nines: ArrayLike) -> Floats:
    """Four nines are 99.99 %."""
    return result(100 - 10 ** (2 - positive("nines", nines, 12)))


def worst_month_pct(annual_pct: ArrayLike, q1: ArrayLike = 2.85, beta: ArrayLike = 0.13) -> Floats:
    """Year to worst month by ITU-R P.841-7, with its global constants by default.

    For rain in every edition of P.530, and for multipath in -19 only.
    """
    p = percentage("annual_pct", annual_pct)
    first, slope, plateau, tail = _constants(q1, beta)
    ratio = np.minimum(first * np.clip(p, 1e-300, 3) ** -slope, 12)
    return result(p * np.where(p > 30, plateau * (np.maximum(p, 30) / 30) ** tail, ratio))


def annual_pct(worst_month_pct: ArrayLike, q1: ArrayLike = 2.85, beta: ArrayLike = 0.13) -> Floats:
    """The inverse of `worst_month_pct`."""
    month = percentage("worst_month_pct", worst_month_pct)
    first, slope, plateau, tail = _constants(q1, beta)
    rare = np.maximum(month / 12, (month / first) ** (1 / (1 - slope)))
    common = 30 * np.maximum(month / (30 * plateau), 1) ** (1 / (1 + tail))
    return result(
        np.select(
            [month <= 3 * plateau, month <= 30 * plateau],
            [rare, month / plateau],
            np.minimum(common, 100),
        )
    )


def _constants(q1: ArrayLike, beta: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    first, slope = checked("q1", q1, 1, 12), checked("beta", beta, 0, 0.5)
    plateau = first * 3**-slope
    return first, slope, plateau, np.log10(plateau) / np.log10(0.3)
