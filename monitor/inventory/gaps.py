"""Say what a design lacks, which columns would supply it, and what was assumed instead."""

from collections.abc import Mapping

from calc.climate import HOW_TO_GET_MAPS
from monitor.inventory.design import LinkDesign, Method
from monitor.inventory.fading import MULTIPATH_FREE_KM
from monitor.inventory.hops import ASSUMED_CLIMATE_FACTOR, ASSUMED_SEASON_FACTOR
from monitor.inventory.paths import ASSUMED_MAST_M, Path, antenna_asl_m
from monitor.inventory.results import DirectionPrediction
from monitor.model.ends import Direction, End

_COORDINATES = "a_lat, a_lon, b_lat and b_lon"
_BEYOND_CURVE = (
    "The margin is deeper than any fade that the rain model gives. The outage is under 0.001 %, "
    "but it is not zero, and the availability counts an upper bound for it."
)
_UNREACHABLE = (
    "No flat margin can be shown to meet availability_target_pct: selective fading, cross-polar "
    "interference or the end of the rain model's curve leaves more outage than it allows."
)


def link_unknowns(path: Path) -> dict[str, str]:
    needs = {"length_km": _length_needs(path)}
    needs |= {name: _climate_needs(path, name) for name in ("r001_mm_h", "dn1", "sa_m")}
    return {name: _sentence(lacking) for name, lacking in needs.items() if lacking}


def direction_unknowns(
    design: LinkDesign, direction: Direction, path: Path, values: Mapping[str, object]
) -> dict[str, str]:
    """A reason for each of the main values that is None."""
    geometry = ([] if design.frequency_of(direction) else ["frequency_ghz"]) + _length_needs(path)
    rain = geometry + ([] if design.polarisation else ["polarisation"])
    rain += _climate_needs(path, "r001_mm_h")
    multipath = geometry if _too_short(path) else geometry + _multipath_needs(design, path)
    level, threshold = [], []
    if values["design_rsl_dbm"] is None:
        level = [f"design_rsl_dbm (or {_budget_needs(design, direction, geometry, values)})"]
    if values["threshold_dbm"] is None:
        threshold = ["threshold_dbm (or modes)"]
    margin = level + threshold
    needs = {
        "free_space_loss_db": geometry,
        "gas_loss_db": geometry,
        "design_rsl_dbm": level,
        "threshold_dbm": threshold,
        "design_margin_db": margin,
        "required_margin_db": rain + multipath,
        "multipath_worst_month_pct": margin + multipath,
        "multipath_annual_pct": margin + multipath,
        "rain_a001_db": rain,
        "rain_annual_pct": margin + rain,
        "rain_range": margin + rain,
        "availability_pct": margin + rain + multipath,
    }
    reasons = {name: _sentence(lacking) for name, lacking in needs.items() if lacking}
    if values["rain_range"] == "beyond_curve":
        reasons["rain_annual_pct"] = _BEYOND_CURVE
    if values["required_margin_db"] is None:
        reasons.setdefault("required_margin_db", _UNREACHABLE)
    return reasons


def assumptions(
    design: LinkDesign, path: Path, sides: Mapping[Direction, DirectionPrediction]
) -> list[str]:
    notes = []
    if any(side.gas_loss_db is not None for side in sides.values()):
        notes += _path_assumptions(design, path)
    if any(side.fade_model.p0_pct is not None for side in sides.values()):
        notes += _multipath_assumptions(design, path)
    for direction, side in sides.items():
        end = direction.sender
        if side.design_tx_dbm is not None and design.at(end, "tx_dbm") is None:
            notes.append(
                f"Without {end}_tx_dbm, the design level is taken to be at the most robust "
                f"mode's full power, {side.design_tx_dbm:g} dBm."
            )
        if side.computed_rsl_dbm is not None and design.at(end, "gain_dbi") is None:
            notes.append(f"Without {end}_gain_dbi, the dish is taken to be 55 % efficient.")
    return notes


def _path_assumptions(design: LinkDesign, path: Path) -> list[str]:
    notes = []
    if not path.air_from_maps:
        notes.append(
            "Gas loss is for the standard atmosphere (15 °C and 7.5 g/m³ of water at sea level), "
            "not for the local climate."
        )
    if any(antenna_asl_m(design, end) is None for end in End):
        notes.append(
            f"The path is taken to be level, {path.conditions.a_antenna_asl_m:.0f} m above sea "
            "level, which tends to overstate multipath. Add a_antenna_asl_m and b_antenna_asl_m."
        )
    notes += [
        f"Without {end}_height_m, that antenna is taken to be {ASSUMED_MAST_M:g} m above ground."
        for end in End
        if design.at(end, "ground_m") is not None
        and design.at(end, "antenna_asl_m") is None
        and design.at(end, "height_m") is None
    ]
    if path.conditions.mid_lat_deg is not None and path.between_coordinates_km is None:
        notes.append("Only one end has coordinates, so they stand for the middle of the path.")
    return notes


def _multipath_assumptions(design: LinkDesign, path: Path) -> list[str]:
    if _multipath_needs(design, path):
        return [f"Multipath is taken as nil, as P.530 allows up to {MULTIPATH_FREE_KM:g} km."]
    notes = []
    if design.method is Method.VIGANTS_BARNETT:
        notes.append("Vigants-Barnett covers multipath only; rain is by P.530-17.")
        if design.climate_factor is None:
            notes.append(f"climate_factor is taken as {ASSUMED_CLIMATE_FACTOR:g} (average).")
        if design.season_factor is None:
            notes.append(f"season_factor is taken as {ASSUMED_SEASON_FACTOR:g} (temperate).")
    elif design.method is not Method.P530_19 and path.conditions.mid_lat_deg is None:
        notes.append("Without a latitude, the multipath season is taken to be the equator's.")
    if design.method in (Method.P530_18, Method.P530_19) and design.terrain_mean_m is None:
        notes.append("terrain_mean_m is taken as the mean of the two ends' ground heights.")
    if design.space_diversity_m and design.frequency_diversity_ghz:
        notes.append("Of space and frequency diversity, only the better one is counted.")
    return notes


def _too_short(path: Path) -> bool:
    return path.length_km is not None and path.length_km <= MULTIPATH_FREE_KM


def _length_needs(path: Path) -> list[str]:
    return [f"length_km (or {_COORDINATES})"] if path.length_km is None else []


def _climate_needs(path: Path, *names: str) -> list[str]:
    missing = " and ".join(name for name in names if getattr(path.climate, name) is None)
    if not missing:
        return []
    sources = [_COORDINATES] if path.conditions.mid_lat_deg is None else []
    sources += [] if path.has_maps else [f"the climate maps: {HOW_TO_GET_MAPS}"]
    return [f"{missing} (or {', with '.join(sources)})"]


def _multipath_needs(design: LinkDesign, path: Path) -> list[str]:
    if design.method is Method.VIGANTS_BARNETT:
        return []
    if design.method not in (Method.P530_18, Method.P530_19):
        return _climate_needs(path, "dn1", "sa_m")
    needs = []
    if design.logk is None or design.dn75 is None:
        needs.append("logk and dn75 (or the ITU's LogK.csv and dN75.csv, with --itu-maps)")
    if path.conditions.terrain_mean_m is None:
        needs.append("terrain_mean_m (or a_ground_m and b_ground_m)")
    return needs


def _budget_needs(
    design: LinkDesign, direction: Direction, geometry: list[str], values: Mapping[str, object]
) -> str:
    needs = [f"{direction.sender}_tx_dbm"] if values["design_tx_dbm"] is None else []
    needs += [
        f"{end}_gain_dbi"
        for end in End
        if design.at(end, "gain_dbi") is None and design.at(end, "dish_m") is None
    ]
    return ", ".join(needs + [need.partition(" ")[0] for need in geometry])


def _sentence(needs: list[str]) -> str:
    return f"Needs {'; '.join(dict.fromkeys(needs))}."
