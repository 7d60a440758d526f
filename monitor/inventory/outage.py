"""Ask a stored prediction about other depths and margins. It needs no maps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.inventory.columns import column, optional
from monitor.inventory.fading import Fading
from monitor.inventory.results import LinkPrediction
from monitor.model.ends import Direction


@dataclass(frozen=True, slots=True)
class PredictedExceedance:
    annual_pct: float  # rain plus multipath; an upper bound where rain_range is beyond_curve
    rain_range: str


def predicted_exceedance(
    prediction: LinkPrediction, direction: Direction, depths_db: Sequence[float]
) -> list[PredictedExceedance] | None:
    """How often the level at one antenna should fade by more than each depth.

    This is about the level, so diversity, distortion and allowances play no part. None where
    either mechanism is unknown; the reason is that of `required_margin_db`.
    """
    side = prediction.directions[direction]
    if side.rain_a001_db is None or side.fade_model.p0_pct is None:
        return None
    depths = column(depths_db)
    fading = Fading.of_predictions([(prediction, direction)]).take(np.zeros(len(depths), np.intp))
    total_pct = np.minimum(fading.flat_annual_pct(depths) + fading.rain_bound_pct(depths), 100)
    return [
        PredictedExceedance(pct, str(flag))
        for pct, flag in zip(total_pct.tolist(), fading.rain_range(depths), strict=True)
    ]


def availability_at_margin_pct(
    prediction: LinkPrediction, direction: Direction, margin_db: float
) -> float | None:
    """The annual availability at this clear-sky margin, from which the allowances are taken off.

    It equals the target at the required margin.
    """
    fading = Fading.of_predictions([(prediction, direction)])
    return optional(100 - fading.outage_pct(column([margin_db])))[0]
