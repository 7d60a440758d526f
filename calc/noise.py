"""Receiver noise and the threshold that follows from it."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, positive, result

_BOLTZMANN_MW_PER_K_MHZ = 1.380649e-14


def noise_floor_dbm(
    bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike = 0.0, temperature_k: ArrayLike = 290.0
) -> Floats:
    """kTB plus the noise figure: −174 dBm in each hertz at 290 K."""
    kelvin_mhz = positive("temperature_k", temperature_k) * positive("bandwidth_mhz", bandwidth_mhz)
    thermal_dbm = 10 * np.log10(_BOLTZMANN_MW_PER_K_MHZ * kelvin_mhz)
    return result(thermal_dbm + checked("noise_figure_db", noise_figure_db, 0))


def threshold_dbm(
    bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike, required_snr_db: ArrayLike
) -> Floats:
    """The lowest level at which the modem has the signal-to-noise ratio that it needs."""
    floor_dbm = noise_floor_dbm(bandwidth_mhz, noise_figure_db)
    return result(floor_dbm + checked("required_snr_db", required_snr_db))


def carrier_to_noise_db(
    rsl_dbm: ArrayLike, bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike
) -> Floats:
    """C/N against thermal noise alone. A real modem's SNR levels off at some 40 to 50 dB."""
    return result(checked("rsl_dbm", rsl_dbm) - noise_floor_dbm(bandwidth_mhz, noise_figure_db))
