"""Each link's length, place, antenna heights and climate: stated, computed or assumed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from calc import climate, gas, geometry
from calc.errors import MapsMissingError
from monitor.inventory.columns import column, fill, only, optional, where_known
from monitor.inventory.design import LONGEST_PATH_KM, LinkDesign
from monitor.inventory.results import Climate, PathConditions
from monitor.model.ends import End
from monitor.model.errors import UnavailableError
from monitor.model.series import Floats, Mask

ASSUMED_MAST_M = 30.0

# Surveyed lengths and coordinates from a hand-held receiver differ by less than both of these.
_LENGTH_TOLERANCE = 0.05
_LENGTH_TOLERANCE_KM = 0.1
_SHORTEST_PATH_KM = 0.001
_DAMPEST_AIR_G_M3 = 40.0


@dataclass(frozen=True, slots=True)
class Path:
    length_km: float | None
    climate: Climate
    conditions: PathConditions
    has_maps: bool
    air_from_maps: bool
    between_coordinates_km: float | None
    at_sea_unless_swapped: bool


def resolve_paths(designs: Sequence[LinkDesign]) -> list[Path]:
    try:
        return _resolve(designs, climate.maps_installed())
    except MapsMissingError as error:
        raise UnavailableError(f"Cannot predict, because {error}.") from None


def lengths_agree(stated_km: Floats | float, computed_km: Floats | float) -> Mask:
    tolerance_km = np.maximum(_LENGTH_TOLERANCE * stated_km, _LENGTH_TOLERANCE_KM)
    agree: Mask = np.less_equal(np.abs(stated_km - computed_km), tolerance_km)
    return agree


def midpoints_deg(designs: Sequence[LinkDesign]) -> tuple[Floats, Floats]:
    """Where maps are read: the middle of the path, or the one end whose place is known."""
    a_lat, a_lon, b_lat, b_lon = _coordinates(designs)
    ends = fill(a_lat, b_lat), fill(a_lon, b_lon), fill(b_lat, a_lat), fill(b_lon, a_lon)
    return (
        where_known(lambda *place: geometry.midpoint_deg(*place)[0], *ends),
        where_known(lambda *place: geometry.midpoint_deg(*place)[1], *ends),
    )


def antenna_asl_m(design: LinkDesign, end: End) -> float | None:
    stated_m, ground_m = design.at(end, "antenna_asl_m"), design.at(end, "ground_m")
    if stated_m is not None or ground_m is None:
        return stated_m
    mast_m = design.at(end, "height_m")
    return ground_m + (ASSUMED_MAST_M if mast_m is None else mast_m)


def _resolve(designs: Sequence[LinkDesign], has_maps: bool) -> list[Path]:
    def stated(name: str) -> Floats:
        return column(getattr(design, name) for design in designs)

    def from_map(read: Callable[..., Floats], *place: Floats) -> Floats:
        return where_known(read, *place) if has_maps else np.full(len(designs), np.nan)

    between_km = where_known(geometry.path_length_km, *_coordinates(designs))
    possible = (between_km >= _SHORTEST_PATH_KM) & (between_km <= LONGEST_PATH_KM)
    length_km = fill(stated("length_km"), only(possible, between_km))
    lat, lon = midpoints_deg(designs)
    # Ends that are absurdly far apart have a midpoint that is nowhere near the link.
    lat = only(~(between_km > LONGEST_PATH_KM), lat)
    rain, gradient, roughness = (
        fill(stated(name), from_map(read, only(np.isnan(stated(name)), lat), lon))
        for name, read in (
            ("r001_mm_h", climate.r001_mm_h),
            ("dn1", climate.dn1),
            ("sa_m", climate.sa_m),
        )
    )
    # A stated climate and a length that the coordinates contradict: the place is not to be used.
    contradicted = np.isfinite(between_km) & np.logical_not(lengths_agree(length_km, between_km))
    air_lat = only(~(contradicted & np.isfinite(stated("r001_mm_h"))), lat)

    a_m, b_m = (column(antenna_asl_m(design, end) for design in designs) for end in End)
    area_m = from_map(climate.ground_height_m, only(np.isnan(fill(a_m, b_m)), air_lat), lon)
    mast_m = fill(np.fmin(stated("a_height_m"), stated("b_height_m")), ASSUMED_MAST_M)
    level_m = np.maximum(fill(area_m, 0), 0) + mast_m
    a_m, b_m = fill(fill(a_m, b_m), level_m), fill(fill(b_m, a_m), level_m)
    middle_m = (a_m + b_m) / 2
    temperature_k = from_map(climate.temperature_k, air_lat, lon)
    vapour = np.minimum(from_map(climate.vapour_g_m3, air_lat, lon, middle_m), _DAMPEST_AIR_G_M3)
    conditions = {
        "mid_lat_deg": lat,
        "mid_lon_deg": only(np.isfinite(lat), lon),
        "a_antenna_asl_m": a_m,
        "b_antenna_asl_m": b_m,
        "terrain_mean_m": fill(
            stated("terrain_mean_m"), (stated("a_ground_m") + stated("b_ground_m")) / 2
        ),
        "temperature_k": fill(temperature_k, gas.STANDARD_TEMPERATURE_K - 0.0065 * middle_m),
        "vapour_g_m3": fill(vapour, gas.standard_vapour_g_m3(middle_m)),
        "pressure_hpa": gas.standard_pressure_hpa(middle_m),
    }
    at_sea = np.isnan(stated("sa_m")) & (roughness == 0) & (abs(lon) <= 90)
    swapped_on_land = from_map(climate.sa_m, only(at_sea, lon), lat) > 0
    rows = zip(*map(optional, conditions.values()), strict=True)
    values = zip(*map(optional, (length_km, between_km, rain, gradient, roughness)), strict=True)
    return [
        Path(
            length_km=length,
            climate=Climate(r001_mm_h=r001_mm_h, dn1=dn1, sa_m=sa_m),
            conditions=PathConditions.model_validate(dict(zip(conditions, row, strict=True))),
            has_maps=has_maps,
            air_from_maps=kelvin is not None,
            between_coordinates_km=between,
            at_sea_unless_swapped=swapped,
        )
        for row, (length, between, r001_mm_h, dn1, sa_m), kelvin, swapped in zip(
            rows, values, optional(temperature_k), swapped_on_land.tolist(), strict=True
        )
    ]


def _coordinates(designs: Sequence[LinkDesign]) -> list[Floats]:
    """a_lat, a_lon, b_lat and b_lon. Half a position is no position."""
    coordinates = []
    for end in End:
        lat, lon = (column(design.at(end, name) for design in designs) for name in ("lat", "lon"))
        coordinates += [only(np.isfinite(lon), lat), only(np.isfinite(lat), lon)]
    return coordinates
