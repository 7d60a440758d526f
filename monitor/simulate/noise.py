"""Random wander that depends on the time alone, so that history and live values agree."""

import zlib

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_KNOTS = 262_139  # a prime, so that every stride visits the whole table


class Noise:
    def __init__(self, seed: int) -> None:
        self._knots = np.random.default_rng(seed).standard_normal(_KNOTS)

    def wander(self, name: str, time_s: Floats, step_s: float) -> Floats:
        """A continuous standard normal series. Each name gives an independent one."""
        key = zlib.crc32(name.encode())
        stride = 1 + key % (_KNOTS - 1)
        # The shift keeps regular samples from always falling on the knots.
        knot, fraction = np.divmod(time_s / step_s + key / 2**32, 1)
        before = (knot.astype(np.int64) * stride + key) % _KNOTS
        # These weights keep the variance at 1 between knots; straight lines would not.
        between: Floats = (
            np.sqrt(1 - fraction) * self._knots[before]
            + np.sqrt(fraction) * self._knots[(before + stride) % _KNOTS]
        )
        return between
