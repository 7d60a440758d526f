"""Invert a falling curve for many cases at once."""

from collections.abc import Callable

import numpy as np

from calc._arrays import Floats, result

_HALVINGS = 46


def first_at_or_under(curve: Callable[[Floats], Floats], level: Floats, highest: float) -> Floats:
    """The least x from 0 to `highest` with curve(x) ≤ level, or infinity if there is none."""
    reachable = curve(np.full(np.shape(level), highest)) <= level
    low, high = np.zeros(np.shape(reachable)), np.full(np.shape(reachable), highest)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = curve(middle) <= level
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return result(np.where(reachable, high, np.inf))
