"""How an invented link was designed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from calc import antennas, budget, gas, geometry, noise
from monitor.model.ends import End
from monitor.simulate.radios import Family

# The climate is stated with each link, so that the demo needs no maps.
R001_MM_H = 30.0
DN1 = -320.0
SA_M = 90.0
CENTRE_LAT_DEG, CENTRE_LON_DEG = 52.4, -2.8
KM_A_DEGREE = 111.3
FEEDER_LOSS_DB = 0.5
NOISE_FIGURE_DB = 6.0


class Site(NamedTuple):
    name: str
    code: str
    east_km: float
    north_km: float
    antenna_asl_m: float

    @property
    def lat_deg(self) -> float:
        return round(CENTRE_LAT_DEG + self.north_km / KM_A_DEGREE, 5)

    @property
    def lon_deg(self) -> float:
        km_a_degree = KM_A_DEGREE * math.cos(math.radians(CENTRE_LAT_DEG))
        return round(CENTRE_LON_DEG + self.east_km / km_a_degree, 5)


@dataclass(frozen=True)
class Plan:
    """Both ends have the same equipment."""

    a: Site
    b: Site
    region: str
    family: Family
    frequency_ghz: float
    polarisation: Literal["H", "V"]
    dish_m: float
    tx_dbm: float
    channel_mhz: float = 28
    atpc: bool = False
    availability_target_pct: float = 99.99

    @property
    def id(self) -> str:
        return f"{self.a.code}-{self.b.code}"

    def site(self, end: End) -> Site:
        return self.a if end is End.A else self.b

    @cached_property
    def length_km(self) -> float:
        a, b = self.a, self.b
        return float(geometry.path_length_km(a.lat_deg, a.lon_deg, b.lat_deg, b.lon_deg))

    @cached_property
    def gain_dbi(self) -> float:
        return round(float(antennas.dish_gain_dbi(self.dish_m, self.frequency_ghz)), 1)

    @cached_property
    def gas_loss_db(self) -> float:
        return float(gas.gas_loss_db(self.length_km, self.frequency_ghz))

    @cached_property
    def design_loss_db(self) -> float:
        """From transmitter to receiver, in clear air."""
        free_space_db = float(budget.free_space_loss_db(self.length_km, self.frequency_ghz))
        return free_space_db + self.gas_loss_db - 2 * (self.gain_dbi - FEEDER_LOSS_DB)

    @cached_property
    def noise_floor_dbm(self) -> float:
        return round(float(noise.noise_floor_dbm(self.channel_mhz, NOISE_FIGURE_DB)) * 2) / 2

    @property
    def threshold_dbm(self) -> float:
        return self.noise_floor_dbm + self.family.modes[0].snr_db

    def row(self) -> dict[str, object]:
        """The design, in the columns of a link file."""
        row: dict[str, object] = {
            "id": self.id,
            "name": f"{self.a.name} to {self.b.name}",
            "region": self.region,
            "frequency_ghz": self.frequency_ghz,
            "polarisation": self.polarisation,
            "atpc": self.atpc,
            "threshold_dbm": self.threshold_dbm,
            "availability_target_pct": self.availability_target_pct,
            "r001_mm_h": R001_MM_H,
            "dn1": DN1,
            "sa_m": SA_M,
        }
        for end in End:
            site = self.site(end)
            row |= {
                f"{end}_name": site.name,
                f"{end}_lat": site.lat_deg,
                f"{end}_lon": site.lon_deg,
                f"{end}_antenna_asl_m": site.antenna_asl_m,
                f"{end}_tx_dbm": self.tx_dbm,
                f"{end}_gain_dbi": self.gain_dbi,
                f"{end}_loss_db": FEEDER_LOSS_DB,
            }
        return row
