"""What a design predicts.

These are stored with each revision of a design and read back by later versions, so every new
field needs a default. A value that is not known is None, and `unknown` says why. Values that
belong to a feature which the design does not use are None without a reason.
"""

from functools import cache

from pydantic import BaseModel, ConfigDict, Field

from monitor.inventory.design import DEFAULT_TARGET_PCT, Method
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation

_EXPECTED = ("design_rsl_dbm", "threshold_dbm", "design_margin_db", "required_margin_db")


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def model_post_init(self, _context: object, /) -> None:
        # A set of the given fields for each result would be two fifths of a fleet's memory.
        object.__setattr__(self, "__pydantic_fields_set__", _fields_of(type(self)))


@cache
def _fields_of(model: type[BaseModel]) -> set[str]:
    return set(model.model_fields)


class Climate(Result):
    r001_mm_h: float | None = None
    dn1: float | None = None
    sa_m: float | None = None


class PathConditions(Result):
    """The place, heights and air that the prediction used, whether stated or assumed."""

    mid_lat_deg: float | None
    mid_lon_deg: float | None
    a_antenna_asl_m: float
    b_antenna_asl_m: float
    terrain_mean_m: float | None
    temperature_k: float
    vapour_g_m3: float
    pressure_hpa: float


class FadeModel(Result):
    """All that is needed to give the outage at any margin, without the maps."""

    p0_pct: float | None = None
    delta_g_db: float | None = None
    dispersive_margin_db: float | None = None
    diversity_factor: float = 0
    selective_worst_month_pct: float = 0
    selective_with_diversity_worst_month_pct: float = 0
    cross_polar_worst_month_pct: float = 0
    cross_polar_rain_annual_pct: float = 0
    allowance_db: float = 0


class ModePrediction(Result):
    modulation: str
    capacity_mbps: float | None = None
    tx_dbm: float | None = None
    threshold_dbm: float | None = None
    margin_db: float | None = None
    downshift_margin_db: float | None = None
    availability_pct: float | None = None  # to the downshift level where there is one


class Remedy(Result):
    kind: str
    description: str
    gain_db: float | None  # more margin, plus less required margin
    gain_note: str | None = None  # where the gain is not taken at the target, or is unknown
    margin_db: float
    required_margin_db: float | None
    availability_pct: float
    closes_gap: bool


class Finding(Result):
    kind: str
    message: str


class DirectionPrediction(Result):
    frequency_ghz: float | None = None
    free_space_loss_db: float | None = None
    gas_loss_db: float | None = None
    design_tx_dbm: float | None = None
    highest_tx_dbm: float | None = None
    has_power_reserve: bool = False
    power_reserve_db: float | None = None
    eirp_dbm: float | None = None
    computed_rsl_dbm: float | None = None
    design_rsl_dbm: float | None = None
    threshold_dbm: float | None = None
    noise_floor_dbm: float | None = None
    carrier_to_noise_db: float | None = None

    design_margin_db: float | None = None
    net_margin_db: float | None = None
    required_margin_db: float | None = None

    multipath_worst_month_pct: float | None = None
    multipath_annual_pct: float | None = None
    diversity_improvement: float | None = None
    enhancement_10db_worst_month_pct: float | None = None
    rain_a001_db: float | None = None
    rain_annual_pct: float | None = None
    rain_range: str | None = None
    availability_pct: float | None = None
    annual_outage_min: float | None = None
    worst_month_availability_pct: float | None = None
    worst_month_outage_min: float | None = None
    limited_by: str | None = None

    rain_fades_a_year: float | None = None
    rain_fade_mean_s: float | None = None
    multipath_fades_a_year: float | None = None
    multipath_fade_mean_s: float | None = None

    modes: list[ModePrediction] = Field(default_factory=list)
    mean_capacity_mbps: float | None = None
    remedies: list[Remedy] = Field(default_factory=list)  # only `predict` fills these
    fade_model: FadeModel = FadeModel()
    unknown: dict[str, str] = Field(default_factory=dict)


class LinkPrediction(Result):
    id: str
    method: Method = Method.P530_17
    length_km: float | None = None
    availability_target_pct: float = DEFAULT_TARGET_PCT
    planned_availability_pct: float | None = None
    climate: Climate = Climate()
    path: PathConditions | None = None
    directions: dict[Direction, DirectionPrediction]
    assumptions: list[str] = Field(default_factory=list)
    findings: list[Finding] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)  # the findings' messages
    unknown: dict[str, str] = Field(default_factory=dict)

    def expectation(self, direction: Direction) -> Expectation:
        predicted = self.directions[direction]
        return Expectation(
            design_rsl_dbm=predicted.design_rsl_dbm,
            design_tx_dbm=predicted.design_tx_dbm,
            threshold_dbm=predicted.threshold_dbm,
            has_power_reserve=predicted.has_power_reserve,
            highest_tx_dbm=predicted.highest_tx_dbm,
            design_margin_db=predicted.design_margin_db,
            required_margin_db=predicted.required_margin_db,
            availability_target_pct=self.availability_target_pct,
            unknown={name: why for name, why in predicted.unknown.items() if name in _EXPECTED},
        )
