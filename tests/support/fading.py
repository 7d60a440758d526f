"""Links whose true fading is known."""

import math

import numpy as np

from monitor.inventory.link_file import design_from_fields
from monitor.inventory.outage import predicted_exceedance
from monitor.inventory.prediction import predict_links
from monitor.model.ends import Direction
from tests.support.scenes import LINK

YEAR_MINUTES = 365 * 1440
_DEPTHS_DB = np.arange(0.25, 80, 0.25)


def prediction_of(**changes):
    fields = {name: value for name, value in (LINK | changes).items() if value is not None}
    return predict_links([design_from_fields(fields)])[0]


def weather(random):
    """For each minute of a year, the share of an average year that has worse weather.

    Storms are a Gaussian process with memories of 20 minutes and 5 hours. The season peaks at a
    random date at 3.3 times the mean, and whole years differ with a deviation of 30 %.
    """
    cycles = np.fft.rfftfreq(YEAR_MINUTES)
    power = sum(w * tau / (1 + (2 * np.pi * cycles * tau) ** 2) for w, tau in ((1, 20), (2, 300)))
    normal = np.fft.irfft(np.fft.rfft(random.normal(size=YEAR_MINUTES)) * np.sqrt(power))
    grid = np.linspace(-7, 7, 1401)
    log_tail = np.log([math.erfc(z / math.sqrt(2)) / 2 for z in grid])
    tail = np.exp(np.interp(normal / normal.std(), grid, log_tail))
    season = np.exp(
        2 * np.cos(2 * np.pi * (np.arange(YEAR_MINUTES) / YEAR_MINUTES + random.random()))
    )
    return tail / (season / season.mean() * random.lognormal(-0.045, 0.3))


def levels_dbm(prediction, shares, random, *, times=1.0, wet_antenna_db=2.0):
    """Whole decibels from a link that fades `times` as often as predicted. NaN is a lost poll."""
    side = prediction.directions[Direction.A_TO_B]
    curve = predicted_exceedance(prediction, Direction.A_TO_B, _DEPTHS_DB.tolist())
    curve_share = np.minimum.accumulate([point.annual_pct / 100 * times for point in curve])
    # The rain law turns over at one end, and at the other would have it rain all year.
    dry_share = min(0.05 * times, 0.15)
    valid = (np.diff(curve_share, append=0) < -1e-3 * curve_share) & (
        curve_share < dry_share * 2 / 3
    )
    points = -np.log([dry_share, *curve_share[valid]]), [0, *_DEPTHS_DB[valid]]
    depth_db = np.interp(-np.log(shares), *points)
    if side.limited_by == "rain":
        depth_db += wet_antenna_db * np.minimum(depth_db / 2, 1)
    clear_dbm = side.design_rsl_dbm + random.uniform(-0.5, 0.5)
    rsl_dbm = np.rint(clear_dbm - depth_db + random.normal(0, 0.2, len(shares)))
    lost = random.random(len(shares)) < np.where(depth_db > 10, 0.14, 0.003)
    return np.where(lost | (rsl_dbm < side.threshold_dbm), np.nan, rsl_dbm)
