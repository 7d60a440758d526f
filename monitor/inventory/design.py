"""One link as its owner designed it: a row of the link file."""

import re
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from monitor.files.cells import is_blank, number, text, yes_or_no
from monitor.files.units import ABOVE_GROUND, ABOVE_SEA
from monitor.model.ends import Direction, End

DEFAULT_TARGET_PCT = 99.99
LONGEST_PATH_KM = 500


class Method(StrEnum):
    """How a link's fading is predicted. The values are stored."""

    P530_17 = "P.530-17"
    P530_18 = "P.530-18"
    P530_19 = "P.530-19"
    VIGANTS_BARNETT = "Vigants-Barnett"


def _method(value: object) -> Method | None:
    if is_blank(value):
        return None
    word = re.sub(r"[\W_]", "", str(value).lower()).removeprefix("itur").removeprefix("itu")
    if word in ("vigants", "vigantsbarnett", "barnettvigants"):
        return Method.VIGANTS_BARNETT
    if edition := re.fullmatch(r"(?:p?530)?(17|18|19)", word):
        return Method(f"P.530-{edition[1]}")
    raise ValueError(f"must be one of {', '.join(Method)}")


def _polarisation(value: object) -> str | None:
    if is_blank(value):
        return None
    word = str(value).strip().upper()
    if word not in ("H", "V", "HORIZONTAL", "VERTICAL", "HOR", "HORIZ", "VER", "VERT"):
        raise ValueError("must be H or V; write a dual-polarised hop as two links")
    return word[0]


def _host(value: str | None) -> str | None:
    if value is None:
        return None
    if re.search(r"[\s/@,;]", value):
        raise ValueError("must be a host name or address, or host:port")
    port = re.fullmatch(r"(?:\[.*\]|[^:\[]*):([^:]*)", value)
    if port and not (port[1].isascii() and port[1].isdigit() and 0 < int(port[1]) < 65536):
        raise ValueError("the port after the colon must be from 1 to 65535")
    return value


def _id(value: str) -> str:
    if value in (".", ".."):
        raise ValueError("cannot be only dots, because it is part of the link's web address")
    return value


def _megahertz(value: float) -> str | None:
    for scale, unit in ((1e3, "MHz"), (1e6, "kHz"), (1e9, "Hz")):
        if 0.3 <= value / scale <= 300:
            return f"it looks like {unit} typed as GHz, so write {value / scale:.10g}"
    return None


def _metres(value: float) -> str | None:
    return f"if it is in metres, write {value / 1000:.10g}" if value > 0 else None


def _swapped(value: float) -> str | None:
    return "latitude and longitude may be swapped" if abs(value) <= 180 else _projected(value)


def _projected(_value: float) -> str:
    return "use degrees; convert projected coordinates, such as UTM, first"


def _sign(value: float) -> str | None:
    return f"the minus sign may be missing: {-value:.10g}" if value > 0 else None


def _loss_sign(value: float) -> str | None:
    return "write a loss as a positive number" if value < 0 else None


def _fraction(value: float) -> str | None:
    return "write a percentage, such as 99.99" if value < 50 else None


Text = Annotated[str | None, text()]
Host = Annotated[str | None, text(260), AfterValidator(_host)]
Frequency = Annotated[float | None, number(0.3, 300, _megahertz)]
Length = Annotated[float | None, number(0.001, LONGEST_PATH_KM, _metres)]
Polarisation = Annotated[Literal["H", "V"] | None, BeforeValidator(_polarisation)]
MethodName = Annotated[Method | None, BeforeValidator(_method)]
Latitude = Annotated[float | None, number(-90, 90, _swapped, "NS")]
Longitude = Annotated[float | None, number(-180, 360, _projected, "EW")]
Altitude = Annotated[float | None, number(-500, 9000, datum=ABOVE_SEA)]
MastHeight = Annotated[float | None, number(0, 1000, datum=ABOVE_GROUND)]
Power = Annotated[float | None, number(-50, 60)]
Gain = Annotated[float | None, number(-10, 70)]
Dish = Annotated[float | None, number(0.05, 10)]
Loss = Annotated[float | None, number(0, 100, _loss_sign)]
Level = Annotated[float | None, number(-140, 0, _sign)]
Decibels = Annotated[float | None, number(0, 100)]
Availability = Annotated[float | None, number(50, 99.999999, _fraction)]
RainRate = Annotated[float | None, number(0, 300)]
Gradient = Annotated[float | None, number(-3000, 0, _sign)]
Roughness = Annotated[float | None, number(0, 5000)]
Bandwidth = Annotated[float | None, number(0.001, 5000)]
NoiseFigure = Annotated[float | None, number(0, 30)]
Snr = Annotated[float | None, number(-20, 70)]
LogK = Annotated[float | None, number(-10, 0, _sign)]
Dn75 = Annotated[float | None, number(0, 1000)]
ClimateFactor = Annotated[float | None, number(0.01, 100)]
SeasonFactor = Annotated[float | None, number(0.01, 1)]
DispersiveMargin = Annotated[float | None, number(1, 120)]
Spacing = Annotated[float | None, number(0, 200)]
Separation = Annotated[float | None, number(0, 5, _megahertz)]


class LinkDesign(BaseModel):
    """Designs are stored for ever: add columns and widen limits, never rename or narrow one."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    id: Annotated[str, text(), AfterValidator(_id)]
    name: Text = None
    region: Text = None

    frequency_ghz: Frequency = None
    a_frequency_ghz: Frequency = None
    b_frequency_ghz: Frequency = None
    polarisation: Polarisation = None
    length_km: Length = None

    a_name: Text = None
    a_lat: Latitude = None
    a_lon: Longitude = None
    a_antenna_asl_m: Altitude = None
    a_ground_m: Altitude = None
    a_height_m: MastHeight = None
    b_name: Text = None
    b_lat: Latitude = None
    b_lon: Longitude = None
    b_antenna_asl_m: Altitude = None
    b_ground_m: Altitude = None
    b_height_m: MastHeight = None

    a_tx_dbm: Power = None
    a_gain_dbi: Gain = None
    a_dish_m: Dish = None
    a_loss_db: Loss = None
    b_tx_dbm: Power = None
    b_gain_dbi: Gain = None
    b_dish_m: Dish = None
    b_loss_db: Loss = None
    other_loss_db: Loss = None
    atpc: Annotated[bool | None, BeforeValidator(yes_or_no)] = None
    atpc_target_dbm: Level = None
    atpc_range_db: Decibels = None

    # An end's own level or threshold is the one at that end's receiver.
    design_rsl_dbm: Level = None
    a_design_rsl_dbm: Level = None
    b_design_rsl_dbm: Level = None
    threshold_dbm: Level = None
    a_threshold_dbm: Level = None
    b_threshold_dbm: Level = None
    modes: Text = None
    bandwidth_mhz: Bandwidth = None
    noise_figure_db: NoiseFigure = None
    required_snr_db: Snr = None

    availability_target_pct: Availability = None
    planned_availability_pct: Annotated[float | None, number(50, 100, _fraction)] = None
    ageing_db: Loss = None
    interference_db: Loss = None

    method: MethodName = None
    r001_mm_h: RainRate = None
    dn1: Gradient = None
    sa_m: Roughness = None
    logk: LogK = None
    dn75: Dn75 = None
    terrain_mean_m: Altitude = None
    climate_factor: ClimateFactor = None
    season_factor: SeasonFactor = None

    dispersive_margin_db: DispersiveMargin = None
    signature_width_mhz: Bandwidth = None
    signature_depth_db: Decibels = None
    signature_non_minimum_depth_db: Decibels = None
    signature_delay_ns: Annotated[float | None, number(0.1, 100)] = None
    space_diversity_m: Spacing = None
    diversity_gain_difference_db: Decibels = None
    frequency_diversity_ghz: Separation = None
    antenna_xpd_db: Decibels = None
    required_ci_db: Decibels = None
    xpic_gain_db: Decibels = None

    a_host: Host = None
    a_profile: Text = None
    a_credential: Text = None
    a_carrier: Text = None
    b_host: Host = None
    b_profile: Text = None
    b_credential: Text = None
    b_carrier: Text = None

    def at(self, end: End, column: str) -> float | None:
        """An end's number, such as `at(End.A, "tx_dbm")`."""
        value: float | None = getattr(self, f"{end}_{column}")
        return value

    def frequency_of(self, direction: Direction) -> float | None:
        return self.at(direction.sender, "frequency_ghz") or self.frequency_ghz


def first_known(*values: float | None) -> float | None:
    for value in values:
        if value is not None:
            return value
    return None
