"""What a pair of radios makes of the loss between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.simulate.noise import Floats
from monitor.simulate.plan import Plan

ATPC_RESERVE_DB = 6.0
STEP_DOWN_EARLY_DB = 3.0  # a modem leaves a mode before it makes errors
BEST_SNR_DB = 43.0  # the modem's own noise
NO_MODE = -1


class Reception(NamedTuple):
    rsl_dbm: Floats
    tsl_dbm: Floats  # the far end's
    snr_db: Floats
    mode: NDArray[np.intp]  # a place in the family's modes, or NO_MODE without a signal


def reception(plan: Plan, loss_db: Floats) -> Reception:
    family = plan.family
    tsl_dbm = np.full_like(loss_db, plan.tx_dbm)
    if plan.atpc:
        # In whole dB, and only once a fade is more than a flutter.
        needed_db = np.floor(loss_db - plan.design_loss_db - 1)
        tsl_dbm += np.clip(needed_db, 0, ATPC_RESERVE_DB) - ATPC_RESERVE_DB
    rsl_dbm = np.maximum(tsl_dbm - loss_db, plan.noise_floor_dbm)
    noise_share = 10 ** ((plan.noise_floor_dbm - rsl_dbm) / 10) + 10 ** (-BEST_SNR_DB / 10)
    snr_db = -10 * np.log10(noise_share)
    entry_snr_db = [mode.snr_db + STEP_DOWN_EARLY_DB for mode in family.modes[1:]]
    return Reception(
        rsl_dbm=np.round(np.round(rsl_dbm / family.level_step_db) * family.level_step_db, 1),
        tsl_dbm=tsl_dbm,
        snr_db=np.round(snr_db, 1),
        mode=np.where(rsl_dbm < plan.threshold_dbm, NO_MODE, np.searchsorted(entry_snr_db, snr_db)),
    )
