"""The clear-air link budget and its margins."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, positive, result

LIGHT_SPEED_M_S = 299_792_458.0
_NEPERS_PER_DB = np.log(10) / 10


def free_space_loss_db(length_km: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Loss between isotropic antennas, 20 log(4π·d·f/c), in the far field (ITU-R P.525)."""
    product = positive("length_km", length_km) * 1e3 * frequency(frequency_ghz) * 1e9
    return result(20 * np.log10(4 * np.pi * product / LIGHT_SPEED_M_S))


def eirp_dbm(tx_dbm: ArrayLike, tx_gain_dbi: ArrayLike, tx_loss_db: ArrayLike = 0.0) -> Floats:
    """Equivalent isotropic radiated power. `tx_loss_db` lies between transmitter and antenna."""
    return result(
        checked("tx_dbm", tx_dbm)
        + checked("tx_gain_dbi", tx_gain_dbi)
        - checked("tx_loss_db", tx_loss_db, 0)
    )


def received_level_dbm(
    tx_dbm: ArrayLike,
    tx_gain_dbi: ArrayLike,
    rx_gain_dbi: ArrayLike,
    path_loss_db: ArrayLike,
    equipment_loss_db: ArrayLike = 0.0,
) -> Floats:
    """Level at the receiver's input.

    `path_loss_db` is free-space plus gas loss. `equipment_loss_db` is every feeder, branching
    and other fixed loss of both ends.
    """
    return result(
        eirp_dbm(tx_dbm, tx_gain_dbi)
        + checked("rx_gain_dbi", rx_gain_dbi)
        - checked("path_loss_db", path_loss_db)
        - checked("equipment_loss_db", equipment_loss_db, 0)
    )


def flat_margin_db(rsl_dbm: ArrayLike, threshold_dbm: ArrayLike) -> Floats:
    """The flat (thermal) fade margin: how far the level can fall before it meets the threshold."""
    return result(checked("rsl_dbm", rsl_dbm) - checked("threshold_dbm", threshold_dbm))


def net_margin_db(flat_margin_db: ArrayLike, dispersive_margin_db: ArrayLike) -> Floats:
    """The composite margin against multipath. Powers add: 35 dB with 25 dB gives 24.586 dB.

    It stands in for the signature method of `calc.selective`; never apply both.
    """
    flat = checked("flat_margin_db", flat_margin_db) * _NEPERS_PER_DB
    dispersive = checked("dispersive_margin_db", dispersive_margin_db) * _NEPERS_PER_DB
    return result(-np.logaddexp(-flat, -dispersive) / _NEPERS_PER_DB)
