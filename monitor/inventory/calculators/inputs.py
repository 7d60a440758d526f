"""The calculators' inputs, checked by the same rules as the link file's columns."""

from typing import Annotated, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from monitor.files.cells import number, text
from monitor.files.units import ABOVE_SEA
from monitor.inventory import design
from monitor.model.errors import InputError, Problem

Value = TypeVar("Value")

Percentage = Annotated[float | None, number(1, 100, lambda _: "write a percentage, such as 99.9")]
Zones = Annotated[float | None, number(0, 10)]


def _pairs(value: object) -> list[str]:
    pairs = value if isinstance(value, list) else [value]
    if not all(isinstance(pair, str) for pair in pairs):
        raise ValueError("must be THEIRS=OURS, or a list of those")
    return list(map(str, pairs))


class Inputs(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    frequency_ghz: design.Frequency = None
    length_km: design.Length = None
    polarisation: design.Polarisation = None
    lat: design.Latitude = None
    lon: design.Longitude = None
    tx_dbm: design.Power = None
    tx_gain_dbi: design.Gain = None
    tx_dish_m: design.Dish = None
    tx_loss_db: design.Loss = None
    rx_gain_dbi: design.Gain = None
    rx_dish_m: design.Dish = None
    rx_loss_db: design.Loss = None
    other_loss_db: design.Loss = None
    rsl_dbm: design.Level = None
    threshold_dbm: design.Level = None
    bandwidth_mhz: design.Bandwidth = None
    noise_figure_db: design.NoiseFigure = None
    required_snr_db: design.Snr = None
    margin_db: Annotated[float | None, number(-100, 200)] = None
    availability_pct: Percentage = None
    worst_month_availability_pct: Percentage = None
    availability_target_pct: design.Availability = None
    a_antenna_asl_m: design.Altitude = None
    b_antenna_asl_m: design.Altitude = None
    r001_mm_h: design.RainRate = None
    dn1: design.Gradient = None
    sa_m: design.Roughness = None
    method: design.MethodName = None
    logk: design.LogK = None
    dn75: design.Dn75 = None
    terrain_mean_m: design.Altitude = None
    climate_factor: design.ClimateFactor = None
    season_factor: design.SeasonFactor = None
    dispersive_margin_db: design.DispersiveMargin = None
    space_diversity_m: design.Spacing = None
    frequency_diversity_ghz: design.Separation = None
    ageing_db: design.Loss = None
    interference_db: design.Loss = None
    profile: bytes | None = None
    column: Annotated[tuple[str, ...], BeforeValidator(_pairs)] = ()
    sheet: Annotated[str | None, text()] = None
    encoding: Annotated[str | None, text()] = None
    decimal: Annotated[str | None, text()] = None
    a_height_m: design.MastHeight = None
    b_height_m: design.MastHeight = None
    required_zones: Zones = None
    required_zones_low_k: Zones = None
    elevation_deg: Annotated[float | None, number(0.1, 90)] = None
    tilt_deg: Annotated[float | None, number(-90, 180)] = None
    station_asl_m: design.Altitude = None
    rain_height_km: Annotated[float | None, number(0, 10, datum=ABOVE_SEA)] = None
    power_control_db: design.Decibels = None
    acm_gain_db: design.Decibels = None
    sigma_db: Annotated[float | None, number(0.1, 30)] = None
    reliability_pct: Percentage = None
    path_loss_exponent: Annotated[float | None, number(1, 10)] = None


def needed(value: Value | None, name: str, otherwise: str = "") -> Value:
    if value is None:
        raise InputError("An input is missing.", [Problem(f"is required{otherwise}", column=name)])
    return value


def outage_within(target_pct: float, lowest_pct: float, highest_pct: float) -> float:
    """The outage that a target allows, which must lie within a rain model's range."""
    outage_pct = round(100 - target_pct, 9)
    if not lowest_pct <= outage_pct <= highest_pct:
        limits = f"must be from {100 - highest_pct:g} to {100 - lowest_pct:g}"
        problem = Problem(limits, column="availability_target_pct")
        raise InputError("The rain model does not hold for this target.", [problem])
    return outage_pct
