"""Parabolic dishes that are many wavelengths across. A data sheet's figures are better."""

import numpy as np
from numpy.typing import ArrayLike

from calc._arrays import Floats, checked, frequency, positive, result
from calc.budget import LIGHT_SPEED_M_S

USUAL_EFFICIENCY = 0.55


def dish_gain_dbi(
    diameter_m: ArrayLike, frequency_ghz: ArrayLike, efficiency: ArrayLike = USUAL_EFFICIENCY
) -> Floats:
    """10 log(η·(π·D/λ)²): twice the diameter gains 6 dB."""
    aperture = np.pi * positive("diameter_m", diameter_m) / _wavelength_m(frequency_ghz)
    return result(10 * np.log10(positive("efficiency", efficiency, 1) * aperture**2))


def dish_diameter_m(
    gain_dbi: ArrayLike, frequency_ghz: ArrayLike, efficiency: ArrayLike = USUAL_EFFICIENCY
) -> Floats:
    """The inverse of `dish_gain_dbi`."""
    gain = 10 ** (checked("gain_dbi", gain_dbi, -50, 100) / 10)
    aperture = np.sqrt(gain / positive("efficiency", efficiency, 1))
    return result(aperture * _wavelength_m(frequency_ghz) / np.pi)


def beam_width_deg(diameter_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Full width between the half-power points, by the rule 70·λ/D."""
    return result(70 * _wavelength_m(frequency_ghz) / positive("diameter_m", diameter_m))


def _wavelength_m(frequency_ghz: ArrayLike) -> Floats:
    return LIGHT_SPEED_M_S / (frequency(frequency_ghz) * 1e9)
