"""Margins from levels. Each function takes scalars or arrays, with NaN for unknown."""

from typing import Any

import numpy as np

from monitor.model.expectation import Expectation
from monitor.model.observation import Observation

_FADING_DB = 5.0


def number(value: float | None) -> float:
    return np.nan if value is None else value


def power_reserve_db(tsl_dbm: Any, expected: Expectation) -> Any:
    """Unused transmit power. It counts only where the design declares it."""
    if not expected.has_power_reserve:
        return np.zeros_like(tsl_dbm)
    return np.maximum(number(expected.highest_tx_dbm) - tsl_dbm, 0.0)


def margin_db(rsl_dbm: Any, tsl_dbm: Any, expected: Expectation) -> Any:
    """Where the reserve is unknown it is left out, and the margin is a lower bound."""
    reserve_db = np.fmax(power_reserve_db(tsl_dbm, expected), 0.0)
    return rsl_dbm - number(expected.threshold_dbm) + reserve_db


def clear_sky_margin_db(rsl_dbm: Any, loss_db: Any, expected: Expectation) -> Any:
    """Unknown under power control without the loss: the level alone then says little."""
    if expected.has_power_reserve:
        rsl_dbm = number(expected.highest_tx_dbm) - loss_db
    return rsl_dbm - number(expected.threshold_dbm)


def shortfall_db(rsl_dbm: Any, loss_db: Any, expected: Expectation) -> Any:
    """How far the clear-sky level lies under the design, at the design's transmit power."""
    if expected.has_power_reserve:
        rsl_dbm = number(expected.design_tx_dbm) - loss_db
    return number(expected.design_rsl_dbm) - rsl_dbm


def is_fading(seen: Observation) -> bool:
    """Whether the newest sample is deep enough in a fade to be worth polling faster."""
    depth_db = number(seen.tsl_dbm) - number(seen.rsl_dbm) - number(seen.clear_sky_loss_db)
    if np.isnan(depth_db):
        depth_db = number(seen.clear_sky_rsl_dbm) - number(seen.rsl_dbm)
    return depth_db >= _FADING_DB
