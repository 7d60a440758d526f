"""The calculators and their inputs. It imports nothing heavy, since `--help` reads it."""

from collections.abc import Mapping
from typing import NamedTuple


class Calculator(NamedTuple):
    question: str
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.required + self.optional


INPUTS: Mapping[str, str] = {
    "frequency_ghz": "Frequency.",
    "length_km": "Length of the path.",
    "polarisation": "H or V.",
    "lat": "Latitude of the middle of the path, or of the earth station, in degrees north.",
    "lon": "Longitude in degrees east. With the latitude, it finds the climate in the maps.",
    "tx_dbm": "Transmit power.",
    "tx_gain_dbi": "Gain of the sending antenna.",
    "tx_dish_m": "Diameter of the sending dish, in place of its gain.",
    "tx_loss_db": "Feeder and branching loss at the sender. Default: 0.",
    "rx_gain_dbi": "Gain of the receiving antenna.",
    "rx_dish_m": "Diameter of the receiving dish, in place of its gain.",
    "rx_loss_db": "Feeder and branching loss at the receiver. Default: 0.",
    "other_loss_db": "Any other fixed loss. Default: 0.",
    "rsl_dbm": "Received level in clear air.",
    "threshold_dbm": "The receiver's threshold.",
    "bandwidth_mhz": "Noise bandwidth of the channel.",
    "noise_figure_db": "The receiver's noise figure.",
    "required_snr_db": "SNR that the modem needs. With bandwidth and noise figure: the threshold.",
    "margin_db": "Flat fade margin in clear air.",
    "availability_pct": "Annual availability.",
    "worst_month_availability_pct": "Availability in the worst month, to turn into minutes.",
    "availability_target_pct": "Annual availability to reach. Default: 99.99.",
    "a_antenna_asl_m": "Height of one antenna above sea level.",
    "b_antenna_asl_m": "Height of the other antenna above sea level.",
    "r001_mm_h": "Rain rate exceeded for 0.01 % of the year, in place of the map's.",
    "dn1": "Refractivity gradient dN1, in place of the map's.",
    "sa_m": "Roughness of the area, in place of the map's.",
    "method": "P.530-17 (the default), P.530-18, P.530-19 or Vigants-Barnett.",
    "logk": "LogK, for P.530-18 and -19.",
    "dn75": "dN75, for P.530-18 and -19.",
    "terrain_mean_m": "Mean ground height along the path, for P.530-18 and -19.",
    "climate_factor": "Vigants-Barnett's c, from 0.25 (dry) to 4 (over water). Default: 1.",
    "season_factor": "Vigants-Barnett's year over worst month. Default: 0.25.",
    "dispersive_margin_db": "The modem's dispersive fade margin.",
    "space_diversity_m": "Vertical spacing of the diversity antenna.",
    "frequency_diversity_ghz": "Separation of the protection channel.",
    "ageing_db": "Allowance for ageing.",
    "interference_db": "Allowance for interference.",
    "profile": "Terrain from end a to end b: CSV of distance_km, ground_m and maybe clutter_m.",
    "column": "Read a heading of the profile as our column; THEIRS= drops it. Repeatable.",
    "sheet": "The sheet of a profile that is a workbook.",
    "encoding": "The profile's code page, such as cp1251.",
    "decimal": "The profile's decimal mark, point or comma. It settles numbers like 1,234.",
    "a_height_m": "Height of the antenna above the ground at the profile's start.",
    "b_height_m": "Height of the antenna above the ground at the profile's end.",
    "required_zones": "Fresnel zones to keep clear at k = 4/3. Default: 1.",
    "required_zones_low_k": "Fresnel zones to keep clear at k = 2/3. Default: 0.3.",
    "elevation_deg": "Elevation angle of the satellite.",
    "tilt_deg": "Polarisation tilt: 0 is horizontal, 90 vertical. Default: 45, for circular.",
    "station_asl_m": "Height of the earth station above sea level. Default: 0.",
    "rain_height_km": "Rain height above sea level, in place of the map's.",
    "power_control_db": "Range of uplink power control. Default: 0.",
    "acm_gain_db": "SNR saved by stepping down to the most robust mode. Default: 0.",
    "sigma_db": "Standard deviation of the shadowing.",
    "reliability_pct": "Share of places to cover.",
    "path_loss_exponent": "With it, reliability is of the whole cell and not of its edge.",
}

# The inputs that say how to read a profile.
READING = ("column", "sheet", "encoding", "decimal")

_HOP = ("frequency_ghz", "length_km", "polarisation")
_FADING = (
    *("lat", "lon", "a_antenna_asl_m", "b_antenna_asl_m", "r001_mm_h", "dn1", "sa_m"),
    *("dispersive_margin_db", "space_diversity_m", "frequency_diversity_ghz"),
    *("ageing_db", "interference_db"),
    *("method", "logk", "dn75", "terrain_mean_m", "climate_factor", "season_factor"),
)

CALCULATORS: Mapping[str, Calculator] = {
    "budget": Calculator(
        "What level arrives in clear air?",
        ("frequency_ghz", "length_km", "tx_dbm"),
        (
            *("tx_gain_dbi", "tx_dish_m", "tx_loss_db", "rx_gain_dbi", "rx_dish_m", "rx_loss_db"),
            *("other_loss_db", "threshold_dbm", "bandwidth_mhz", "noise_figure_db"),
            *("required_snr_db", "lat", "lon", "a_antenna_asl_m", "b_antenna_asl_m"),
        ),
    ),
    "margin": Calculator(
        "What margin does a link have, and what does its path need?",
        (),
        ("rsl_dbm", "threshold_dbm", "margin_db", "availability_target_pct", *_HOP, *_FADING),
    ),
    "availability": Calculator(
        "What availability does a margin give, and how many minutes is that?",
        (),
        ("margin_db", *_HOP, *_FADING, "availability_pct", "worst_month_availability_pct"),
    ),
    "rain": Calculator(
        "How deep does rain fade a path?",
        _HOP,
        ("r001_mm_h", "lat", "lon", "availability_target_pct", "margin_db", "method"),
    ),
    "clearance": Calculator(
        "Does a path clear the terrain, at k = 4/3 and 2/3?",
        ("profile", "frequency_ghz", "a_height_m", "b_height_m"),
        ("required_zones", "required_zones_low_k", *READING),
    ),
    "earth-space": Calculator(
        "What rain margin does a satellite link need?",
        ("frequency_ghz", "elevation_deg", "lat"),
        (
            *("lon", "availability_target_pct", "tilt_deg", "station_asl_m", "r001_mm_h"),
            *("rain_height_km", "power_control_db", "acm_gain_db", "margin_db"),
        ),
    ),
    "shadow": Calculator(
        "What margin does log-normal shadowing need for a coverage reliability?",
        ("sigma_db",),
        ("reliability_pct", "margin_db", "path_loss_exponent"),
    ),
}
