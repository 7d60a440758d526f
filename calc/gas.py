"""Absorption by oxygen and water vapour: ITU-R P.676-13 Annex 1, line by line, 1 to 1000 GHz.

The model takes the pressure of dry air. Passing total pressure costs 1 to 3 % in humid air.
"""

import numpy as np
from numpy.typing import ArrayLike

from calc import _gas_lines
from calc._arrays import Floats, checked, frequency, height, length, result

# The reference atmosphere of ITU-R P.835 at sea level.
STANDARD_TEMPERATURE_K = 288.15
STANDARD_VAPOUR_G_M3 = 7.5
STANDARD_PRESSURE_HPA = 1013.25


def standard_pressure_hpa(height_m: ArrayLike) -> Floats:
    """Total pressure of the ITU-R P.835 reference atmosphere, up to 11 km above sea level."""
    height_km = height("height_m", height_m) / 1000
    geopotential_km = 6356.766 * height_km / (6356.766 + height_km)
    cooling = 1 - 6.5 * geopotential_km / STANDARD_TEMPERATURE_K
    return result(STANDARD_PRESSURE_HPA * cooling ** (34.1632 / 6.5))


def standard_vapour_g_m3(height_m: ArrayLike) -> Floats:
    """Water vapour density of the reference atmosphere: 7.5 g/m³, with a scale height of 2 km."""
    return result(STANDARD_VAPOUR_G_M3 * np.exp(-height("height_m", height_m) / 2000))


def vapour_pressure_hpa(temperature_k: ArrayLike, vapour_g_m3: ArrayLike) -> Floats:
    """Partial pressure of water vapour. Dry pressure is total pressure less this."""
    temperature = checked("temperature_k", temperature_k, 150, 350)
    return result(checked("vapour_g_m3", vapour_g_m3, 0, 100) * temperature / 216.7)


def oxygen_db_km(
    frequency_ghz: ArrayLike,
    dry_pressure_hpa: ArrayLike,
    temperature_k: ArrayLike,
    vapour_g_m3: ArrayLike,
) -> Floats:
    """Specific attenuation of dry air: 44 oxygen lines and the continuum."""
    f, p, theta, e = _state(frequency_ghz, dry_pressure_hpa, temperature_k, vapour_g_m3)
    broadening = (p + e) * theta**0.8
    debye = 5.6e-4 * broadening
    continuum = 6.14e-5 / (debye * (1 + (f / debye) ** 2))
    continuum += 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    total = f * p * theta**2 * continuum
    for centre, a1, a2, a3, a4, a5, a6 in _gas_lines.OXYGEN:
        strength = a1 * 1e-7 * p * theta**3 * np.exp(a2 * (1 - theta))
        width = np.hypot(a3 * 1e-4 * (p * theta ** (0.8 - a4) + 1.1 * e * theta), 1.5e-3)
        interference = (a5 + a6 * theta) * 1e-4 * broadening
        total += strength * _line_shape(f, centre, width, interference)
    return result(0.1820 * f * total)


def water_vapour_db_km(
    frequency_ghz: ArrayLike,
    dry_pressure_hpa: ArrayLike,
    temperature_k: ArrayLike,
    vapour_g_m3: ArrayLike,
) -> Floats:
    """Specific attenuation of water vapour: 35 lines."""
    f, p, theta, e = _state(frequency_ghz, dry_pressure_hpa, temperature_k, vapour_g_m3)
    total = np.zeros_like(f)
    for centre, b1, b2, b3, b4, b5, b6 in _gas_lines.WATER_VAPOUR:
        strength = b1 * 0.1 * e * theta**3.5 * np.exp(b2 * (1 - theta))
        width = b3 * 1e-4 * (p * theta**b4 + b5 * e * theta**b6)
        width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta)
        total += strength * _line_shape(f, centre, width, 0.0)
    return result(0.1820 * f * total)


def gas_loss_db(
    length_km: ArrayLike,
    frequency_ghz: ArrayLike,
    total_pressure_hpa: ArrayLike = STANDARD_PRESSURE_HPA,
    temperature_k: ArrayLike = STANDARD_TEMPERATURE_K,
    vapour_g_m3: ArrayLike = STANDARD_VAPOUR_G_M3,
) -> Floats:
    """Loss over a level path. Takes the total pressure, as a barometer shows it."""
    total_hpa = checked("total_pressure_hpa", total_pressure_hpa, 200, 1200)
    dry_hpa = total_hpa - vapour_pressure_hpa(temperature_k, vapour_g_m3)
    air = (frequency_ghz, dry_hpa, temperature_k, vapour_g_m3)
    return result(length(length_km) * (oxygen_db_km(*air) + water_vapour_db_km(*air)))


def _state(
    frequency_ghz: ArrayLike, dry_hpa: ArrayLike, temperature_k: ArrayLike, vapour_g_m3: ArrayLike
) -> tuple[Floats, ...]:
    vapour_hpa = vapour_pressure_hpa(temperature_k, vapour_g_m3)
    return np.broadcast_arrays(
        frequency(frequency_ghz, 1),
        checked("dry_pressure_hpa", dry_hpa, 1, 1200),
        300 / np.asarray(temperature_k, dtype=np.float64),
        vapour_hpa,
    )


def _line_shape(f: Floats, centre: float, width: Floats, interference: Floats | float) -> Floats:
    below, above = centre - f, centre + f
    return (f / centre) * (
        (width - interference * below) / (below**2 + width**2)
        + (width - interference * above) / (above**2 + width**2)
    )
