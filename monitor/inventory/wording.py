"""Figures as they are written for people."""

import math
from collections.abc import Mapping

from monitor.model.ends import Direction

MECHANISMS: Mapping[str | None, str] = {
    "rain": "rain",
    "multipath": "multipath",
    "selective_fading": "selective fading",
    "cross_polar": "cross-polar interference",
}
# The models cannot tell outages smaller than this apart.
_BEST_SHOWN_PCT = 99.99999


def way(direction: Direction) -> str:
    return f"{direction.sender} to {direction.receiver}"


def availability(pct: float) -> str:
    """Enough digits to show the outage, rounded down so that a miss never reads as the target."""
    if pct > _BEST_SHOWN_PCT:
        return f"> {_BEST_SHOWN_PCT} %"
    digits = max(2, 1 - math.floor(math.log10(100 - pct) + 1e-9))
    return f"{math.floor(pct * 10**digits + 1e-4) / 10**digits:.{digits}f} %"


def outage(pct: float) -> str:
    if pct >= 1e-6:
        return f"{pct:.{max(0, 2 - math.floor(math.log10(pct)))}f} %"
    return "< 0.000001 %" if pct else "0 %"


def rain_outage(pct: float | None, rain_range: str | None) -> str:
    """Outside the model's range, the figure is an extrapolation, so only the limit is shown."""
    if pct is None:
        return "< 0.001 %" if rain_range == "beyond_curve" else "–"
    limit = {"below": "< 0.001 %", "above": "> 1 %"}.get(rain_range or "")
    return limit if limit and pct < 100 else outage(pct)


def minutes(amount: float) -> str:
    if amount >= 120:
        return f"{amount / 60:.1f} h"
    if amount >= 1:
        return f"{amount:.1f} min"
    return f"{amount * 60:.0f} s" if amount * 60 >= 1 else "< 1 s"
