"""The inputs of the propagation models for one direction, and for many as arrays."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from calc import budget, gas, rain
from monitor.inventory.columns import where_known
from monitor.inventory.design import LinkDesign, Method, first_known
from monitor.inventory.results import Climate, PathConditions
from monitor.model.ends import Direction
from monitor.model.series import Floats

# The rain and gas models start here. Below it their values, which are tiny, are an upper bound.
LOWEST_MODELLED_GHZ = 1.0
ASSUMED_CLIMATE_FACTOR = 1.0
ASSUMED_SEASON_FACTOR = 0.25
USUAL_SIGNATURE_DELAY_NS = 6.3

Value = TypeVar("Value")


class Hop(NamedTuple, Generic[Value]):
    method: Value  # see method_code
    frequency_ghz: Value
    length_km: Value
    tilt_deg: Value
    lat_deg: Value
    a_asl_m: Value
    b_asl_m: Value
    terrain_mean_m: Value
    pressure_hpa: Value
    temperature_k: Value
    vapour_g_m3: Value
    r001_mm_h: Value
    dn1: Value
    sa_m: Value
    logk: Value
    dn75: Value
    climate_factor: Value
    season_factor: Value
    dispersive_margin_db: Value
    signature_width_mhz: Value
    signature_depth_db: Value
    signature_non_minimum_depth_db: Value
    signature_delay_ns: Value
    space_diversity_m: Value
    diversity_gain_difference_db: Value
    frequency_diversity_ghz: Value
    antenna_xpd_db: Value
    required_ci_db: Value
    xpic_gain_db: Value
    allowance_db: Value


def method_code(method: Method) -> int:
    return Method._member_names_.index(method.name)


def hop_of(
    design: LinkDesign,
    direction: Direction,
    length_km: float | None,
    climate: Climate,
    conditions: PathConditions,
) -> Hop[float | None]:
    tilts_deg = {"H": rain.HORIZONTAL_DEG, "V": rain.VERTICAL_DEG, None: None}
    return Hop(
        method=method_code(design.method or Method.P530_17),
        frequency_ghz=design.frequency_of(direction),
        length_km=length_km,
        tilt_deg=tilts_deg[design.polarisation],
        # The equator has the longest fading season, so it is the safe stand-in.
        lat_deg=conditions.mid_lat_deg or 0.0,
        a_asl_m=conditions.a_antenna_asl_m,
        b_asl_m=conditions.b_antenna_asl_m,
        terrain_mean_m=conditions.terrain_mean_m,
        pressure_hpa=conditions.pressure_hpa,
        temperature_k=conditions.temperature_k,
        vapour_g_m3=conditions.vapour_g_m3,
        r001_mm_h=climate.r001_mm_h,
        dn1=climate.dn1,
        sa_m=climate.sa_m,
        logk=design.logk,
        dn75=design.dn75,
        climate_factor=design.climate_factor or ASSUMED_CLIMATE_FACTOR,
        season_factor=design.season_factor or ASSUMED_SEASON_FACTOR,
        dispersive_margin_db=design.dispersive_margin_db,
        # A dispersive margin and a signature describe the same thing, so only one may count.
        signature_width_mhz=None if design.dispersive_margin_db else design.signature_width_mhz,
        signature_depth_db=design.signature_depth_db,
        signature_non_minimum_depth_db=first_known(
            design.signature_non_minimum_depth_db, design.signature_depth_db
        ),
        signature_delay_ns=design.signature_delay_ns or USUAL_SIGNATURE_DELAY_NS,
        space_diversity_m=design.space_diversity_m or None,
        diversity_gain_difference_db=design.diversity_gain_difference_db or 0.0,
        frequency_diversity_ghz=design.frequency_diversity_ghz or None,
        antenna_xpd_db=design.antenna_xpd_db,
        required_ci_db=design.required_ci_db,
        xpic_gain_db=design.xpic_gain_db or 0.0,
        allowance_db=(design.ageing_db or 0.0) + (design.interference_db or 0.0),
    )


def stack(hops: Sequence[Hop[float | None]]) -> Hop[Floats]:
    table = np.array(hops, dtype=np.float64).reshape(len(hops), len(Hop._fields))
    return Hop(*np.ascontiguousarray(table.T))


def free_space_loss_db(hops: Hop[Floats]) -> Floats:
    return where_known(budget.free_space_loss_db, hops.length_km, hops.frequency_ghz)


def gas_loss_db(hops: Hop[Floats]) -> Floats:
    frequency_ghz = np.maximum(hops.frequency_ghz, LOWEST_MODELLED_GHZ)
    air = hops.pressure_hpa, hops.temperature_k, hops.vapour_g_m3
    return where_known(gas.gas_loss_db, hops.length_km, frequency_ghz, *air)
