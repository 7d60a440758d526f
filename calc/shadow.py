"""Log-normal shadowing, for area coverage. Percentages here are of places, not of time."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, positive, result
from calc._solve import first_at_or_under

_RELIABILITY_PCT = (0.000001, 99.999999)


def edge_margin_db(reliability_pct: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """z·σ: the margin over the median level that covers this share of places at the cell's edge."""
    share = checked("reliability_pct", reliability_pct, *_RELIABILITY_PCT) / 100
    quantile = np.vectorize(NormalDist().inv_cdf, otypes=[np.float64])
    return result(quantile(share) * _sigma(sigma_db))


def edge_reliability_pct(margin_db: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """The inverse of `edge_margin_db`."""
    return result(50 * _erfc(-checked("margin_db", margin_db) / (_sigma(sigma_db) * math.sqrt(2))))


def area_reliability_pct(
    margin_db: ArrayLike, sigma_db: ArrayLike, path_loss_exponent: ArrayLike
) -> Floats:
    """The covered share of a whole round cell with this margin at its edge (Jakes' formula)."""
    spread_db = _sigma(sigma_db) * math.sqrt(2)
    a = -checked("margin_db", margin_db) / spread_db
    b = 10 * checked("path_loss_exponent", path_loss_exponent, 1, 10) / math.log(10) / spread_db
    # Where the exponential would overflow, the erfc beside it is already zero.
    inner = np.exp(np.minimum((1 - 2 * a * b) / b**2, 700)) * _erfc((1 - a * b) / b)
    return result(50 * (_erfc(a) + inner))


def area_margin_db(
    reliability_pct: ArrayLike, sigma_db: ArrayLike, path_loss_exponent: ArrayLike
) -> Floats:
    """The edge margin that covers this share of the whole cell. It can be negative."""
    wanted_pct = checked("reliability_pct", reliability_pct, 1, _RELIABILITY_PCT[1])
    start_db = -200.0

    def uncovered_pct(rise_db: Floats) -> Floats:
        return 100 - area_reliability_pct(start_db + rise_db, sigma_db, path_loss_exponent)

    return result(start_db + first_at_or_under(uncovered_pct, 100 - wanted_pct, 600))


def _sigma(sigma_db: ArrayLike) -> Floats:
    return positive("sigma_db", sigma_db, 30)


def _erfc(x: Floats) -> Floats:
    return result(np.vectorize(math.erfc, otypes=[np.float64])(x))
