"""What a design predicts of fade depth at one antenna, without diversity or allowances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc import periods
from monitor.inventory.fading import Fading
from monitor.inventory.results import LinkPrediction
from monitor.model.ends import Direction
from monitor.model.series import Floats

_STEP_DB = 0.5
_DEEPEST_DB = 50
_DEPTHS_DB: Floats = np.arange(0, _DEEPEST_DB + _STEP_DB, _STEP_DB, dtype=np.float64)
_WET_ANTENNA_DB = 2.0
_HALF_A_STEP_DB = 0.5  # of a radio that reports whole decibels

# The test depth should be deep beside a wet antenna, and still be reached many times a year.
_TEST_PCT = 0.02
_TEST_DEPTHS_DB = np.arange(7, 31)
_TEST_SHARE_OF_MARGIN = 2 / 3  # nearer the threshold, fades remove their own samples


@dataclass(frozen=True, slots=True)
class Yardstick:
    """The share of an average year that a link should spend at the test depth or deeper."""

    depth_db: float
    predicted_pct: float
    most_pct: float  # with wet antennas, and levels rounded down
    least_pct: float  # with dry antennas, and levels rounded up


class Curve:
    """Percentages at every half decibel from 0 dB."""

    def __init__(self, fading: Fading, margin_db: float | None) -> None:
        self._fading, self.margin_db = fading.take(np.zeros(len(_DEPTHS_DB), np.intp)), margin_db
        self.rain_pct = self._fading.rain_bound_pct(_DEPTHS_DB)
        self.multipath_pct = self._fading.flat_annual_pct(_DEPTHS_DB)

    @cached_property
    def month_pct(self) -> Floats:
        """Both, of the average worst month. Live judging needs neither this nor the ranges."""
        multipath_pct = self._fading.flat_pct(_DEPTHS_DB, annual=False)
        return multipath_pct + periods.worst_month_pct(self.rain_pct)

    @cached_property
    def rain_ranges(self) -> list[str | None]:
        return self._fading.rain_range(_DEPTHS_DB)

    def annual_pct(self, depth_db: float) -> float:
        return min(sum(self.parts_pct(depth_db)), 100)

    def parts_pct(self, depth_db: float) -> tuple[float, float]:
        """Rain and multipath, of an average year."""
        return float(self.rain_pct[_at(depth_db)]), float(self.multipath_pct[_at(depth_db)])

    def worst_month_pct(self, depth_db: float) -> float:
        return min(float(self.month_pct[_at(depth_db)]), 100)

    def rain_range(self, depth_db: float) -> str | None:
        return self.rain_ranges[_at(depth_db)]

    def test_depth_db(self) -> float:
        depths_db = _TEST_DEPTHS_DB
        usable = (self.rain_pct + self.multipath_pct)[
            (depths_db / _STEP_DB).astype(int)
        ] >= _TEST_PCT
        if self.margin_db is not None:
            usable &= depths_db <= _TEST_SHARE_OF_MARGIN * self.margin_db
        return float(depths_db[usable].max(initial=depths_db[0]))

    def yardstick(self, depth_db: float) -> Yardstick:
        rain_pct, _ = self.parts_pct(depth_db - _HALF_A_STEP_DB - _WET_ANTENNA_DB)
        _, multipath_pct = self.parts_pct(depth_db - _HALF_A_STEP_DB)
        return Yardstick(
            depth_db,
            self.annual_pct(depth_db),
            min(rain_pct + multipath_pct, 100),
            self.annual_pct(depth_db + _HALF_A_STEP_DB),
        )


def curve_of(prediction: LinkPrediction, direction: Direction) -> Curve | None:
    """None where either mechanism is unknown."""
    side = prediction.directions[direction]
    if side.rain_a001_db is None or side.fade_model.p0_pct is None:
        return None
    return Curve(Fading.of_predictions([(prediction, direction)]), side.design_margin_db)


def _at(depth_db: float) -> int:
    return round(min(depth_db, _DEEPEST_DB) / _STEP_DB)
