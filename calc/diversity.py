"""Space and frequency diversity, in the classic form of ITU-R P.530-8.

Diversity helps against multipath and never against rain. Percentages are of the worst month.
The improvement at a margin F is a link's constant, its "factor" here, times 10^(F/10).
"""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import (
    Floats,
    checked,
    frequency,
    length,
    percentage,
    positive,
    power_ratio,
    result,
)
from calc.selective import multipath_activity


def space_factor(
    spacing_m: ArrayLike,
    length_km: ArrayLike,
    frequency_ghz: ArrayLike,
    p0_pct: ArrayLike,
    gain_difference_db: ArrayLike = 0.0,
) -> Floats:
    """For two antennas `spacing_m` apart vertically. Holds for 25–240 km, 2–11 GHz and 3–23 m."""
    decorrelation = (
        0.04
        * positive("spacing_m", spacing_m, 200) ** 0.87
        * frequency(frequency_ghz) ** -0.12
        * length(length_km) ** 0.48
        * np.maximum(positive("p0_pct", p0_pct), 1e-100) ** -1.04
    )
    imbalance_db = abs(checked("gain_difference_db", gain_difference_db))
    return result(-np.expm1(-decorrelation) * power_ratio(-imbalance_db))


def frequency_factor(
    separation_ghz: ArrayLike, length_km: ArrayLike, frequency_ghz: ArrayLike
) -> Floats:
    """For a 1+1 pair of channels. Holds for 30–70 km, 2–11 GHz and a separation up to 5 %.

    A separation above 0.5 GHz counts as 0.5 GHz.
    """
    separation = np.minimum(positive("separation_ghz", separation_ghz), 0.5)
    return result(80 * separation / (frequency(frequency_ghz) ** 2 * length(length_km)))


def improvement(margin_db: ArrayLike, factor: ArrayLike) -> Floats:
    """I: flat outage without diversity over that with it. A deep-fade law, so at least 1."""
    gain = checked("factor", factor, 0) * power_ratio(checked("margin_db", margin_db))
    return result(np.maximum(gain, 1))


def selective_correlation(p0_pct: ArrayLike, factor: ArrayLike) -> Floats:
    """ks²: how alike the two branches' selective fades are, from 0.8238 to 1."""
    # 1 − kns² is I·Pns/η, and on the deep-fade line I·Pns does not depend on the margin.
    flat_gap = checked("factor", factor, 0) * positive("p0_pct", p0_pct) / 100
    flat_gap = np.clip(flat_gap / multipath_activity(p0_pct), 1e-20, 1)
    gap = np.where(flat_gap >= 0.74, 0.9746 * flat_gap**2.170, 0.6921 * flat_gap**1.034)  # 1 − rw
    return result(
        np.select(
            [gap >= 0.5, gap >= 1 - 0.9628],
            [0.8238, 1 - 0.195 * gap ** (0.109 - 0.13 * np.log10(gap))],
            1 - 0.3957 * gap**0.5136,
        )
    )


def selective_outage_pct(selective_pct: ArrayLike, p0_pct: ArrayLike, factor: ArrayLike) -> Floats:
    """What diversity leaves of `calc.selective.outage_pct`."""
    alone = percentage("selective_pct", selective_pct) / 100
    independent = multipath_activity(p0_pct) * (1 - selective_correlation(p0_pct, factor))
    return result(100 * np.minimum(alone**2 / independent, alone))


def combined_outage_pct(flat_pct: ArrayLike, selective_pct: ArrayLike) -> Floats:
    """Pd, from the flat and the selective outage that are left with diversity."""
    flat, selective = percentage("flat_pct", flat_pct), percentage("selective_pct", selective_pct)
    return result(np.minimum((flat**0.75 + selective**0.75) ** (4 / 3), 100))
