"""Frequency-selective fading by the signature method, in the classic form of ITU-R P.530-8.

Percentages are of the average worst month.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, length, positive, power_ratio, result


def multipath_activity(p0_pct: ArrayLike) -> Floats:
    """η: the fraction of the worst month in which there is multipath."""
    return result(-np.expm1(-0.2 * (positive("p0_pct", p0_pct) / 100) ** 0.75))


def mean_delay_ns(length_km: ArrayLike) -> Floats:
    """τm: the mean delay of the echo."""
    return result(0.7 * (length(length_km) / 50) ** 1.3)


def outage_pct(
    p0_pct: ArrayLike,
    length_km: ArrayLike,
    width_ghz: ArrayLike,
    minimum_phase_depth_db: ArrayLike,
    non_minimum_phase_depth_db: ArrayLike,
    reference_delay_ns: ArrayLike = 6.3,
) -> Floats:
    """Outage from distortion, which no flat margin cures. Width and depths are the signature's."""
    notches = sum(
        power_ratio(-checked(name, depth_db, 0) / 2)
        for name, depth_db in (
            ("minimum_phase_depth_db", minimum_phase_depth_db),
            ("non_minimum_phase_depth_db", non_minimum_phase_depth_db),
        )
    )
    area = positive("width_ghz", width_ghz, 5) * notches
    area = area / positive("reference_delay_ns", reference_delay_ns)
    fraction = 2.15 * multipath_activity(p0_pct) * mean_delay_ns(length_km) ** 2 * area
    return result(100 * np.minimum(fraction, 1))
