"""Say whether a direction fades as predicted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from monitor.compare.statistics.curve import Yardstick
from monitor.compare.statistics.ratio import (
    FEWEST_DAYS_FOR_A_CEILING,
    FEWEST_FADED_DAYS,
    Exposure,
    highest_ratio,
    lowest_ratio,
)
from monitor.model.tally import Part, Tally
from monitor.model.times import format_duration

Word = Literal["consistent", "worse", "better", "inconclusive"]

_CLEARLY_WORSE = 10.0  # a link is called consistent only once this ratio is ruled out


@dataclass(frozen=True, slots=True)
class Verdict:
    word: Word
    reason: str
    ratio: float | None  # None where there are only min/max records
    lowest_ratio: float
    highest_ratio: float | None  # None where there is no ceiling


def judge_fading(tally: Tally, yardstick: Yardstick, *, hides_fades: bool) -> Verdict:
    """The tally must cover some time. `hides_fades` is for power control whose TSL is unknown."""
    spent, known, depth_db = tally.spent, tally.known, yardstick.depth_db
    days = range(int(known.day.min()), int(known.day.max()) + 1)
    exposure = Exposure(
        days=int(np.count_nonzero(known.by_day(days))),
        span_days=len(days),
        known_ms=known.total_ms,
        interval_ms=tally.level_ms / max(tally.samples, 1),
    )
    levels = spent.at_least(Part.DEPTH, depth_db)
    # Polls vanish in deep fades. A gap with the fade on both sides of it is part of that fade.
    inside = spent.at_least(Part.LEAST, depth_db) + spent.at_least(Part.GAP, depth_db)
    surely_ms = (levels + inside).by_day(days)
    surely_ms -= spent.at_least(Part.SUDDEN, depth_db).by_day(days)
    daily_ms = surely_ms[surely_ms > 0].astype(int).tolist()
    at_most_ms = (levels + spent.at_least(Part.MOST, depth_db) + spent.of(Part.GAP)).total_ms
    low = lowest_ratio(daily_ms, yardstick, exposure)
    high = None if hides_fades else highest_ratio(at_most_ms, yardstick, exposure)
    ratio = None
    if tally.level_ms and yardstick.predicted_pct:
        ratio = (
            100 * sum(daily_ms) / (known + spent.of(Part.GAP)).total_ms / yardstick.predicted_pct
        )
        # The interval is about the long run, but should not contradict what was seen.
        low, high = min(low, ratio), high and max(high, ratio)
    word, why = _decide(low, high, at_most_ms, yardstick, exposure)
    if word == "inconclusive" and hides_fades:
        why = "Without the TSL, power control may hide any amount of fading."
    elif word == "inconclusive" and (ratio or 0) > _CLEARLY_WORSE:
        why = (
            f"That fell on fewer than {FEWEST_FADED_DAYS} days: one storm or fault can do it."
            if len(daily_ms) < FEWEST_FADED_DAYS
            else "A wet season and a few storms can do that to a sound link."
        )
    took = format_duration(sum(daily_ms))
    if ratio is None:
        took = f"between {took} and {format_duration(at_most_ms)}"
    times = "" if ratio is None else f", {_times(ratio)} the predicted share of an average year"
    seen = f"Fades of {depth_db:g} dB or more took {took} in {format_duration(known.total_ms)}"
    return Verdict(word, f"{seen}{times}. {why}", ratio, low, high)


def _decide(
    low: float, high: float | None, at_most_ms: int, yardstick: Yardstick, exposure: Exposure
) -> tuple[Word, str]:
    allowed = "season, chance, wet antennas and the model's scatter"
    if low > 1:
        return "worse", f"That is more than {allowed} explain."
    if high is None:
        return "inconclusive", (
            f"Under {FEWEST_DAYS_FOR_A_CEILING} days of data can show a gross excess, "
            "but cannot confirm a yearly prediction."
            if exposure.days < FEWEST_DAYS_FOR_A_CEILING
            else "The model predicts no such fades, so there is no ratio."
        )
    if high < 1:
        return "better", "That is less than season, chance and the model's scatter explain."
    ceiling = highest_ratio(at_most_ms, yardstick, exposure, with_model_scatter=False)
    if ceiling is not None and ceiling < _CLEARLY_WORSE:
        return "consistent", f"That is within what {allowed} explain."
    return "inconclusive", (
        "The data fit the prediction, but cannot rule out ten times as much fading in the long run."
    )


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio >= _CLEARLY_WORSE else f"{ratio:.2g} times"
