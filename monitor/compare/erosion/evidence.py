"""Weigh whether an excess loss is more than weather explains.

Humidity and the radio's coarse steps can add a little loss for any length of time. Rain adds much,
but unsteadily and not for long. So the floor of the excess, less a standing allowance, times the
hours that it has held, must outweigh a sum that grows with every sign of rain.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from calc import gas, rain
from monitor.compare.clear_sky import HOUR_BINS

_WINDOWS_BINS = (10, 13, 18, 24, 30, 36, 42, 51, 63, 78, 102, 144, 216)
_DRYING_BINS = 6 * HOUR_BINS  # antennas stay wet after the rain
REMEMBERED_BINS = _WINDOWS_BINS[-1] + _DRYING_BINS

# One step of a radio that reports whole dB is never a fault.
LEAST_EROSION_DB = 1.25

# The standing allowance, in dB.
_ALLOWANCE_DB = 0.45
_ALLOWED_VAPOUR = 0.2  # of the loss in water vapour at 7.5 g/m³
_ALLOWED_RESOLUTION = 0.7
_ALLOWED_WET_DB = 0.25
_ALLOWED_COARSE_DB = 0.4
_ORDINARY_SWING_DB = 1.0

# The evidence needed, in dB hours.
_NEEDED_DB_H = 5.6
_FOR_DRIZZLE_H = 0.1
_FOR_SPREAD_H = 3.7
_FOR_ROUGHNESS_H = 6.0
_FOR_WET_DB_H = 3.6

# Past these, more says nothing more. In a cloudburst some radios repeat their last level.
_HIGHEST_FLOOR_DB = 7.0
_ROUGHEST_DB = 2.0
_WETTEST_PEAK_DB = 6.0

_RETURN_WINDOWS_BINS = (2 * HOUR_BINS, 6 * HOUR_BINS, 12 * HOUR_BINS, 36 * HOUR_BINS)
_RETURNED_DB = 1.0
_RETURN_NEEDS_DB_H = 12.0


@dataclass(frozen=True, slots=True)
class Weather:
    """What the air can do to a path. Without a design, that of an ordinary hop."""

    vapour_db: float = 1.0  # at 7.5 g/m³
    drizzle_db: float = 1.0  # at 1 mm/h
    is_seen_coarsely: bool = False  # by slow polls or without TSL, which hides signs of rain


def weather_on(frequency_ghz: float | None, length_km: float | None) -> Weather:
    if frequency_ghz is None or length_km is None:
        return Weather()
    vapour_db_km, drizzle_db_km = _losses_db_km(frequency_ghz)
    return Weather(vapour_db_km * length_km, drizzle_db_km * length_km)


@lru_cache(maxsize=32_768)
def _losses_db_km(frequency_ghz: float) -> tuple[float, float]:
    frequency_ghz = max(frequency_ghz, 1.0)  # where the models start; below it, both are nil
    return (
        float(gas.water_vapour_db_km(frequency_ghz, 1013.25, 288.15, 7.5)),
        float(rain.specific_attenuation_db_km(1.0, frequency_ghz, 45)),
    )


def allowance_db(weather: Weather, resolution_db: float, swing_db: float) -> float:
    return (
        _ALLOWANCE_DB
        + _ALLOWED_VAPOUR * weather.vapour_db
        + _ALLOWED_RESOLUTION * resolution_db
        + _ALLOWED_COARSE_DB * weather.is_seen_coarsely
        + max(swing_db - _ORDINARY_SWING_DB, 0)
    )


def proven_bins(excess_db: list[float], allowed_db: float, weather: Weather) -> int:
    """The shortest run of the newest bins that proves a lasting loss, or 0."""
    least_db = max(allowed_db, LEAST_EROSION_DB)
    if excess_db[-1] <= least_db:
        return 0
    low_bins = looked_at = 0
    for bins in _WINDOWS_BINS:
        if bins > len(excess_db) or low_bins > _WINDOWS_BINS[-1] // 10:
            break
        low_bins += sum(db <= least_db for db in excess_db[-bins : -looked_at or None])
        looked_at = bins
        if low_bins <= bins // 10 and _outweighs_rain(excess_db, bins, allowed_db, weather):
            return bins
    return 0


def _outweighs_rain(excess_db: list[float], bins: int, allowed_db: float, weather: Weather) -> bool:
    ordered = sorted(excess_db[-bins:])
    floor_db, hours = ordered[bins // 10], bins / HOUR_BINS
    spare_db_h = (min(floor_db, _HIGHEST_FLOOR_DB) - allowed_db) * hours
    spare_db_h -= _NEEDED_DB_H + _FOR_DRIZZLE_H * weather.drizzle_db
    spare_db_h -= _FOR_SPREAD_H * (ordered[-1 - bins // 4] - floor_db)
    if spare_db_h <= 0:
        return False
    wet = min((max(excess_db[-bins - _DRYING_BINS :]) - ordered[bins // 2]) / _WETTEST_PEAK_DB, 1)
    spare_db_h -= wet * (_FOR_WET_DB_H + _ALLOWED_WET_DB * hours)
    changes_db = (min(abs(b - a), _ROUGHEST_DB) for a, b in pairwise(excess_db[-bins:]))
    return spare_db_h > 0 and spare_db_h > _FOR_ROUGHNESS_H * sum(changes_db) / (bins - 1)


def returned_bins(excess_db: list[float], was_db: float) -> int:
    """The shortest run of the newest bins that shows a change of `was_db` to be gone, or 0.

    A larger change is sooner seen to be gone, and a small one cannot clear with the time of day.
    """
    if excess_db[-1] > _RETURNED_DB:
        return 0
    for bins in _RETURN_WINDOWS_BINS:
        mostly_under_db = sorted(excess_db[-bins:])[-1 - min(bins, len(excess_db)) // 4]
        regained_db_h = (was_db - max(mostly_under_db, 0)) * bins / HOUR_BINS
        if mostly_under_db <= _RETURNED_DB and regained_db_h >= _RETURN_NEEDS_DB_H:
            return bins
    return 0
