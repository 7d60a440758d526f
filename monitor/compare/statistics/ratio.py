"""Bound the ratio of measured to predicted fading by all that could explain it on a sound link."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from monitor.compare.statistics.curve import Yardstick
from monitor.model.times import DAY_MS, MINUTE_MS

YEAR_DAYS = 365
YEAR_MS = YEAR_DAYS * DAY_MS
FEWEST_FADED_DAYS = 3
FEWEST_DAYS_FOR_A_CEILING = 90

_MODEL_SCATTER = 4.0
_WET_OR_DRY_YEAR = 1.5
_DEVIATIONS = 2.0
# Fade time comes in lumps, a storm at a time: its variance is about its mean times this.
_LUMP_MS = 30 * MINUTE_MS
_LUMP_AT_PCT = 0.03  # commoner fades come in longer lumps
# The worst month holds 3/8 of a year's deep fading (ITU-R P.841), and (1/12)^0.39 is 3/8.
_SEASON_EXPONENT = 0.39
# One day can be one freak storm, or a fault. It counts for at most this many years' fading, and
# for less in a shorter period.
_MOST_FROM_A_DAY = 1.5


@dataclass(frozen=True, slots=True)
class Exposure:
    """How much weather a link was watched through."""

    days: int  # that hold data
    span_days: int  # from the first of them to the last
    known_ms: float
    interval_ms: float = MINUTE_MS

    @property
    def most_years(self) -> float:
        """The average years' worth of fading in it, if it was the worst season of each year."""
        years = math.ceil(self.span_days / YEAR_DAYS)
        whole, rest = divmod(self.span_days / YEAR_DAYS, 1)
        return min(whole + _worst_share(rest), years * _worst_share(self.days / YEAR_DAYS / years))

    @property
    def least_years(self) -> float:
        """The same, if it was the calmest. Some climates have next to no fading for months."""
        whole, rest = divmod(self.days / YEAR_DAYS, 1)
        return (whole + (1 - _worst_share(1 - rest)) ** 3) * self.known_ms / (self.days * DAY_MS)


def lowest_ratio(daily_ms: Collection[int], yardstick: Yardstick, exposure: Exposure) -> float:
    """`daily_ms` is the time at the test depth or deeper on each day that had any."""
    expected_ms = yardstick.most_pct / 100 * YEAR_MS * exposure.most_years
    lump_ms = _lump_ms(yardstick, exposure)
    most_ms = _MOST_FROM_A_DAY * max(expected_ms / math.sqrt(min(exposure.most_years, 1)), lump_ms)
    faded_ms = sum(min(day_ms, most_ms) for day_ms in daily_ms)
    root = math.sqrt(faded_ms) - _DEVIATIONS * math.sqrt(lump_ms) / 2
    if len(daily_ms) < FEWEST_FADED_DAYS or root <= 0 or not expected_ms:
        return 0.0
    return faded_ms / expected_ms / _combined(faded_ms / root**2, _MODEL_SCATTER, exposure)


def highest_ratio(
    faded_ms: float, yardstick: Yardstick, exposure: Exposure, *, with_model_scatter: bool = True
) -> float | None:
    """None where the period could have been without any fading at all."""
    expected_ms = yardstick.least_pct / 100 * YEAR_MS * exposure.least_years
    if exposure.days < FEWEST_DAYS_FOR_A_CEILING or not expected_ms:
        return None
    lump_ms = _lump_ms(yardstick, exposure)
    most_ms = (math.sqrt(faded_ms) + _DEVIATIONS * math.sqrt(lump_ms) / 2) ** 2
    likely_ms = faded_ms + lump_ms / 2  # having seen none does not make the rate zero
    scatter = _MODEL_SCATTER if with_model_scatter else 1.0
    return likely_ms / expected_ms * _combined(most_ms / likely_ms, scatter, exposure)


def _worst_share(share_of_year: float) -> float:
    return math.pow(share_of_year, _SEASON_EXPONENT)


def _lump_ms(yardstick: Yardstick, exposure: Exposure) -> float:
    longer = math.sqrt(max(yardstick.predicted_pct / _LUMP_AT_PCT, 1))
    return _LUMP_MS * longer + exposure.interval_ms


def _combined(chance: float, scatter: float, exposure: Exposure) -> float:
    """Independent factors: their logarithms add in quadrature."""
    wet_or_dry = _WET_OR_DRY_YEAR / min(exposure.most_years, 1)  # seasons differ more than years
    return math.exp(math.hypot(*map(math.log, (chance, scatter, wet_or_dry))))
