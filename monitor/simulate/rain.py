"""Rain as cells that grow, drift over the area and die, so that neighbours fade together.

Times are seconds from the start of the demo, and places are km east and north of its centre.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitor.simulate.noise import Floats

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S

# Chosen so that about 30 mm/h is exceeded for 0.01 % of the time, and 2 mm/h for 1 %.
WET_DAY_SHARE = 0.4
SHOWERS_A_WET_DAY = 130
SHOWER_MEDIAN_MM_H = 13.0
SHOWER_HIGHEST_MM_H = 60.0
FRONT_MEDIAN_MM_H = 1.6
AREA_REACH_KM = 60.0
# Chance brings no rain this near the start, which is left to the scripted storm.
CALM_S = 8 * HOUR_S


class Cell(NamedTuple):
    """A bell of rain, which is strongest at `time_s` and is then over `east_km`, `north_km`."""

    time_s: float
    half_life_s: float  # from its birth to its peak
    east_km: float
    north_km: float
    eastward_km_h: float
    northward_km_h: float
    radius_km: float
    peak_mm_h: float


class Rain:
    def __init__(self, seed: int, scripted: Sequence[Cell]) -> None:
        self._seed = seed
        self._scripted = np.array(scripted, dtype=float).reshape(-1, len(Cell._fields))
        self._days: dict[int, Floats] = {}

    def rate_mm_h(self, time_s: Floats, places_km: Floats) -> Floats:
        """One row for each of the rising times, and one column for each (east, north) place."""
        days = range(int(time_s[0] // DAY_S) - 1, int(time_s[-1] // DAY_S) + 2)
        cells = _near(np.concatenate([self._scripted, *map(self._cells_of, days)]), places_km)
        first = np.searchsorted(time_s, cells[:, 0] - cells[:, 1])
        counts = np.searchsorted(time_s, cells[:, 0] + cells[:, 1]) - first
        # One entry for each pair of a cell and a time at which it lives.
        rows = np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
        peak_s, half_life_s, east, north, eastward, northward, radius, peak = np.repeat(
            cells, counts, axis=0
        ).T
        age_s = time_s[rows] - peak_s
        strength_mm_h = peak * np.cos(np.pi / 2 * age_s / half_life_s) ** 2
        east = east + eastward * age_s / HOUR_S
        north = north + northward * age_s / HOUR_S
        rates = np.empty((len(time_s), len(places_km)))
        for column, (place_east, place_north) in enumerate(places_km):
            spread = ((east - place_east) ** 2 + (north - place_north) ** 2) / radius**2
            # The bell's foot is cut off, or it would drizzle everywhere.
            share = np.maximum(np.exp(-spread) - 0.02, 0) / 0.98
            rates[:, column] = np.bincount(rows, strength_mm_h * share, len(time_s))
        return rates

    def _cells_of(self, day: int) -> Floats:
        if day not in self._days:
            cells = _draw_day(np.random.default_rng([self._seed, day % 2**32]), day)
            self._days[day] = cells[np.abs(cells[:, 0]) > CALM_S + cells[:, 1]]
        return self._days[day]


def _near(cells: Floats, places_km: Floats) -> Floats:
    centre_km = places_km.mean(axis=0)
    drift_km = np.hypot(cells[:, 4], cells[:, 5]) * cells[:, 1] / HOUR_S
    reach_km = np.hypot(*(places_km - centre_km).T).max() + drift_km + 2 * cells[:, 6]
    near: Floats = cells[np.hypot(*(cells[:, 2:4] - centre_km).T) < reach_km]
    return near


def _draw_day(random: np.random.Generator, day: int) -> Floats:
    """A dry day, or a front of light rain with showers around it, on a westerly wind."""
    if random.random() > WET_DAY_SHARE:
        return np.empty((0, len(Cell._fields)))
    time_s = (day + random.random()) * DAY_S
    bearing, speed_km_h = random.normal(0.3, 0.6), random.uniform(20, 45)
    wind_km_h = speed_km_h * np.cos(bearing), speed_km_h * np.sin(bearing)
    east_km, north_km = random.normal(0, 20, 2)
    front_mm_h = FRONT_MEDIAN_MM_H * random.lognormal(0, 0.45)
    front = Cell(time_s, 4 * HOUR_S, east_km, north_km, *wind_km_h, 55, front_mm_h)
    count = random.poisson(SHOWERS_A_WET_DAY)
    showers = np.column_stack(
        [
            time_s + random.uniform(-4, 4, count) * HOUR_S,
            random.uniform(20, 45, count) * 60,
            random.uniform(-AREA_REACH_KM, AREA_REACH_KM, (count, 2)),
            np.tile(wind_km_h, (count, 1)),
            random.uniform(2, 5, count),
            np.minimum(SHOWER_MEDIAN_MM_H * random.lognormal(0, 0.75, count), SHOWER_HIGHEST_MM_H),
        ]
    )
    return np.vstack([front, showers])
