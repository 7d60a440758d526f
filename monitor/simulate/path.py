"""The loss on one link over time: design, weather and damage. Times are seconds from the start."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from calc import geometry, multipath
from calc import rain as p838
from monitor.model.ends import Direction
from monitor.simulate.network import Damage
from monitor.simulate.noise import Floats, Noise
from monitor.simulate.plan import CENTRE_LAT_DEG, DN1, SA_M, Plan
from monitor.simulate.rain import DAY_S, HOUR_S, Rain

RAIN_POINTS = 8
FULL_MULTIPATH_KM = 15
DRYING_S = 15 * 60
AS_BUILT_SPREAD_DB = 0.7


class Path:
    def __init__(
        self, plan: Plan, rain: Rain, noise: Noise, damage: Sequence[Damage], start_unix_s: float
    ) -> None:
        self._plan = plan
        self._rain = rain
        self._noise = noise
        self._damage = damage
        self._start_unix_s = start_unix_s
        self._ends_km = np.array([(site.east_km, site.north_km) for site in (plan.a, plan.b)])
        along = (np.arange(RAIN_POINTS)[:, None] + 0.5) / RAIN_POINTS
        self._points_km = self._ends_km[0] + along * (self._ends_km[1] - self._ends_km[0])
        tilt_deg = 90 if plan.polarisation == "V" else 0
        self._k, self._alpha = p838.coefficients(plan.frequency_ghz, tilt_deg)
        self._scores, self._depths_db = _multipath_curve(plan)

    def loss_db(self, direction: Direction, time_s: Floats) -> Floats:
        """From the transmitter's output to the receiver's input."""
        plan = self._plan
        name = f"{plan.id} {direction}"
        as_built_db = AS_BUILT_SPREAD_DB * np.tanh(self._noise.wander(name, np.zeros(1), 1))
        loss_db: Floats = (
            plan.design_loss_db
            + as_built_db
            + self._rain_db(time_s)
            + self._multipath_db(name, time_s)
            + self._clear_air_db(name, time_s)
        )
        for start_s, duration_s, lost_db in self._damage:
            loss_db += lost_db * np.clip((time_s - start_s) / duration_s, 0, 1)
        return loss_db

    def _rain_db(self, time_s: Floats) -> Floats:
        plan = self._plan
        rates_mm_h = self._rain.rate_mm_h(time_s, np.vstack([self._ends_km, self._points_km]))
        specific_db_km = self._k * (rates_mm_h[:, 2:] ** self._alpha).mean(axis=1)
        gusts = np.exp(0.04 * self._noise.wander(f"{plan.id} gusts", time_s, 90))
        # A radome stays wet after the rain, and its film of water costs more at high frequencies.
        earlier_mm_h = self._rain.rate_mm_h(time_s - DRYING_S, self._ends_km)
        wetness = 1 - np.exp(-np.sqrt(np.maximum(rates_mm_h[:, :2], earlier_mm_h / 3) / 6))
        radomes_db = min(plan.frequency_ghz / 30, 1.5) * wetness.sum(axis=1)
        rain_db: Floats = specific_db_km * plan.length_km * gusts + radomes_db
        return rain_db

    def _multipath_db(self, name: str, time_s: Floats) -> Floats:
        """A standard normal score, high on still nights, turned into the depth of equal rarity."""
        wander = self._noise.wander
        score: Floats = (
            0.5 * wander("still air", time_s, 9 * HOUR_S)
            + 0.5 * wander(f"{self._plan.id} layers", time_s, HOUR_S)
            + 0.5 * wander(f"{name} rays", time_s, 120)
            + np.sqrt(0.5) * self._daily(time_s, peak_h=3)
        )
        return np.interp(score, self._scores, self._depths_db)

    def _clear_air_db(self, name: str, time_s: Floats) -> Floats:
        plan, wander = self._plan, self._noise.wander
        scintillation_db = 0.012 * plan.frequency_ghz ** (7 / 12) * np.sqrt(plan.length_km)
        humidity = 0.12 * wander("humidity", time_s, 2 * DAY_S)
        clear_air_db: Floats = (
            scintillation_db * wander(f"{name} scintillation", time_s, 5)
            + plan.gas_loss_db * humidity
            + 0.2 * self._daily(time_s, peak_h=14)  # a warm radio has less gain
        )
        return clear_air_db

    def _daily(self, time_s: Floats, peak_h: float) -> Floats:
        return np.cos(2 * np.pi * (self._start_unix_s + time_s - peak_h * HOUR_S) / DAY_S)


def _multipath_curve(plan: Plan) -> tuple[Floats, Floats]:
    """Normal scores, and the fade depths that P.530 makes as rare over a year."""
    heights_m = plan.a.antenna_asl_m, plan.b.antenna_asl_m
    p0_pct = multipath.occurrence_pct(plan.length_km, plan.frequency_ghz, *heights_m, DN1, SA_M)
    slope_mrad = geometry.inclination_mrad(plan.length_km, *heights_m)
    delta_g_db = multipath.delta_g_db(CENTRE_LAT_DEG, plan.length_km, slope_mrad)
    depths_db = np.concatenate([[0], np.geomspace(0.05, 40, 40)])
    shares = multipath.exceedance_pct(depths_db, p0_pct, delta_g_db) / 100
    scores = [-NormalDist().inv_cdf(share) for share in shares]
    # The curve promises a flutter of a dB or two on any path, which short ones do not show.
    depths_db *= min(plan.length_km / FULL_MULTIPATH_KM, 1) ** 2
    # The rest of the time the rays add up, a little.
    return np.array([-4, *scores]), np.array([-depths_db[np.searchsorted(scores, 2)], *depths_db])
