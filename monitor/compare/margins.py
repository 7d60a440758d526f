"""Margins from levels. Each function takes scalars or arrays, with NaN for unknown."""

from typing import Any

import numpy as np

from monitor.model.expectation import Expectation


def number(value: Any) -> Any:
    return np.nan if value is None else value


def power_reserve_db(tsl_dbm: Any, expected: Expectation) -> Any:
    """Unused transmit power. It counts only where the design declares it."""
    unused_db = np.maximum(number(expected.highest_tx_dbm) - tsl_dbm, 0.0)
    return np.where(expected.has_power_reserve, unused_db, 0.0)


def margin_db(rsl_dbm: Any, tsl_dbm: Any, expected: Expectation) -> Any:
    """Where the reserve is unknown it is left out, and the margin is a lower bound."""
    reserve_db = np.fmax(power_reserve_db(tsl_dbm, expected), 0.0)
    return rsl_dbm - number(expected.threshold_dbm) + reserve_db


def clear_sky_margin_db(rsl_dbm: Any, loss_db: Any, expected: Expectation) -> Any:
    """Unknown under power control without the loss: the level alone then says little."""
    at_full_power_dbm = number(expected.highest_tx_dbm) - loss_db
    level_dbm = np.where(expected.has_power_reserve, at_full_power_dbm, rsl_dbm)
    return level_dbm - number(expected.threshold_dbm)


def shortfall_db(rsl_dbm: Any, loss_db: Any, expected: Expectation) -> Any:
    """How far the clear-sky level lies under the design, at the design's transmit power."""
    if expected.has_power_reserve:
        rsl_dbm = number(expected.design_tx_dbm) - loss_db
    return number(expected.design_rsl_dbm) - rsl_dbm


def fade_depth_db(rsl_dbm: Any, tsl_dbm: Any, clear_rsl_dbm: Any, clear_loss_db: Any) -> Any:
    """From the loss where it is known, else from the level."""
    depth_db = tsl_dbm - rsl_dbm - clear_loss_db
    return np.where(np.isnan(depth_db), clear_rsl_dbm - rsl_dbm, depth_db)
