"""Adaptive modulation and transmit power control."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, percentage, result


def mode_margin_db(tx_dbm: ArrayLike, loss_db: ArrayLike, threshold_dbm: ArrayLike) -> Floats:
    """A mode's margin at that mode's own highest power. `loss_db` is TSL − RSL in clear air."""
    level_dbm = checked("tx_dbm", tx_dbm) - checked("loss_db", loss_db)
    return result(level_dbm - checked("threshold_dbm", threshold_dbm))


def mean_capacity_mbps(capacity_mbps: ArrayLike, availability_pct: ArrayLike) -> Floats:
    """Capacity averaged over time, with the modes along the last axis in any order.

    A mode's availability is the time for which it would work. The radio is taken to use the
    fastest mode that works; outage counts as no capacity.
    """
    capacity, available_pct = np.broadcast_arrays(
        np.atleast_1d(checked("capacity_mbps", capacity_mbps, 0)),
        percentage("availability_pct", availability_pct),
    )
    fastest_first = np.argsort(-capacity, axis=-1)
    at_least_pct = np.maximum.accumulate(
        np.take_along_axis(available_pct, fastest_first, axis=-1), axis=-1
    )
    time_share = np.diff(at_least_pct, axis=-1, prepend=0) / 100
    return result((time_share * np.take_along_axis(capacity, fastest_first, axis=-1)).sum(axis=-1))


def power_reserve_db(
    full_power_rsl_dbm: ArrayLike, target_rsl_dbm: ArrayLike, control_range_db: ArrayLike = 100.0
) -> Floats:
    """The power that ATPC holds back in clear air: the part of a fade that RSL does not show.

    It is part of the margin at full power, not an addition to it.
    """
    excess_db = checked("full_power_rsl_dbm", full_power_rsl_dbm)
    excess_db = excess_db - checked("target_rsl_dbm", target_rsl_dbm)
    return result(np.clip(excess_db, 0, checked("control_range_db", control_range_db, 0)))
