"""Where a link lies outside the range in which its models are known to hold."""

from collections.abc import Iterator

from calc import multipath, rain
from monitor.inventory.design import DEFAULT_TARGET_PCT, LinkDesign, Method
from monitor.inventory.fading import MULTIPATH_FREE_KM
from monitor.inventory.paths import Path
from monitor.inventory.results import DirectionPrediction

# What is limited, its value, the limits and their unit.
Limit = tuple[str, float | None, float, float, str]

_SHALLOWEST_VIGANTS_DB = 15


def range_notes(
    design: LinkDesign, path: Path, side: DirectionPrediction
) -> Iterator[tuple[bool, str]]:
    """Each sentence, after whether it bears on the result enough to be a warning."""
    length_km, frequency_ghz = path.length_km, side.frequency_ghz
    if length_km is None or frequency_ghz is None:
        return
    if side.rain_a001_db is not None:
        top_ghz = 175 if design.method is Method.P530_19 else 100
        limits: list[Limit] = [
            ("the length", length_km, 0, 60, " km"),
            ("the frequency", frequency_ghz, 1, top_ghz, " GHz"),
        ]
        if side.limited_by == "rain":
            outage_pct = round(100 - (design.availability_target_pct or DEFAULT_TARGET_PCT), 9)
            limits.append(("the target's outage", outage_pct, *rain.VALID_PCT, " %"))
        yield from _outside("rain model", limits, matters=True)
    if side.fade_model.cross_polar_rain_annual_pct:
        limits = [("the frequency", frequency_ghz, 8, 35, " GHz")]
        yield from _outside("model of depolarisation in rain", limits, matters=True)
    if side.fade_model.p0_pct is None or length_km <= MULTIPATH_FREE_KM:
        return
    matters = side.limited_by != "rain"
    if design.method is Method.VIGANTS_BARNETT:
        limits = [("the margin", side.design_margin_db, _SHALLOWEST_VIGANTS_DB, 200, " dB")]
        yield from _outside("Vigants-Barnett model", limits, matters=matters)
    else:
        limits = [
            ("the frequency", frequency_ghz, 15 / length_km, 45, " GHz"),
            ("p0", side.fade_model.p0_pct, 0, multipath.HIGHEST_REGULAR_P0_PCT, " %"),
        ]
        yield from _outside("multipath model", limits, matters=True)
    if design.method in (None, Method.P530_17):
        yield from _outside("multipath model's data", _fitted(path, length_km), matters=matters)
    yield from _diversity(design, length_km, frequency_ghz)


def _fitted(path: Path, length_km: float) -> list[Limit]:
    heights_m = path.conditions.a_antenna_asl_m, path.conditions.b_antenna_asl_m
    return [
        ("the length", length_km, 7.5, 185, " km"),
        ("the slope", abs(heights_m[0] - heights_m[1]) / length_km, 0, 37, " mrad"),
        ("the lower antenna", min(heights_m), 17, 2300, " m"),
        ("dn1", path.climate.dn1, -860, -150, ""),
        ("sa_m", path.climate.sa_m, 6, 850, ""),
    ]


def _diversity(
    design: LinkDesign, length_km: float, frequency_ghz: float
) -> Iterator[tuple[bool, str]]:
    band: Limit = ("the frequency", frequency_ghz, 2, 11, " GHz")
    if design.space_diversity_m:
        limits: list[Limit] = [
            band,
            ("the length", length_km, 25, 240, " km"),
            ("the spacing", design.space_diversity_m, 3, 23, " m"),
        ]
        yield from _outside("space diversity model", limits, matters=True)
    if design.frequency_diversity_ghz:
        share_pct = 100 * design.frequency_diversity_ghz / frequency_ghz
        limits = [
            band,
            ("the length", length_km, 30, 70, " km"),
            ("the separation", share_pct, 0, 5, " %"),
        ]
        yield from _outside("frequency diversity model", limits, matters=True)


def _outside(model: str, limits: list[Limit], *, matters: bool) -> Iterator[tuple[bool, str]]:
    faults = [
        f"{what} is {'under' if value < low else 'over'} {low if value < low else high:.4g}{unit}"
        for what, value, low, high, unit in limits
        if value is not None and not low <= value <= high
    ]
    if faults:
        yield matters, f"Outside the range of the {model}, so less certain: {', '.join(faults)}."
