"""The design review: what an experienced planner would query in a link's figures."""

from collections.abc import Iterator, Mapping

from calc import geometry, noise
from calc.climate import HOW_TO_GET_MAPS
from monitor.inventory import wording
from monitor.inventory.budget import SAME_THRESHOLD_DB
from monitor.inventory.design import DEFAULT_TARGET_PCT, LinkDesign, Method
from monitor.inventory.model_ranges import range_notes
from monitor.inventory.modes import ModeTable
from monitor.inventory.paths import Path, lengths_agree
from monitor.inventory.results import DirectionPrediction, Finding
from monitor.model.ends import Direction, End

_LEVEL_TOLERANCE_DB = 1.0
_HEIGHT_TOLERANCE_M = 2.0
# Receivers overload near here, and their level reading stops being true.
_OVERLOAD_DBM = -20.0
# A threshold lies this far above kTB: the noise figure plus the SNR, from BPSK to 16384QAM.
_THRESHOLD_OVER_NOISE_DB = (3.0, 58.0)
# Distortion matters where the channel is wide and the echo is late, which takes a long path.
_WIDE_CHANNEL_MHZ = 28.0
_DISPERSIVE_PATH_KM = 15.0

Note = tuple[str, str]  # kind and message


def review(
    design: LinkDesign,
    path: Path,
    table: ModeTable | None,
    sides: Mapping[Direction, DirectionPrediction],
) -> tuple[list[Finding], list[str]]:
    """The findings, and remarks on model ranges that hardly touch this link's result."""
    notes = [*_place(design, path), *_unused_columns(design)]
    ways: dict[Note, list[Direction]] = {}
    remarks = []
    for direction, side in sides.items():
        for note in (*_margin(design, side), *_levels(design, direction, side, table)):
            ways.setdefault(note, []).append(direction)
        notes += _mechanisms(design, path, side)
        for matters, message in range_notes(design, path, side):
            if matters:
                notes.append(("outside_model_range", message))
            else:
                remarks.append(message)
    for (kind, message), directions in ways.items():
        where = f"From {wording.way(directions[0])}" if len(directions) == 1 else "Both ways"
        notes.append((kind, f"{where}, {message}"))
    findings = [Finding(kind=kind, message=message) for kind, message in dict.fromkeys(notes)]
    said = {finding.message for finding in findings}
    return findings, [remark for remark in dict.fromkeys(remarks) if remark not in said]


def _place(design: LinkDesign, path: Path) -> Iterator[Note]:
    stated_km, between_km = design.length_km, path.between_coordinates_km
    if between_km is not None and path.length_km is None:
        yield (
            "coordinates",
            f"The coordinates are {between_km:.0f} km apart, which no hop is, so there is no "
            "length. Look for swapped latitude and longitude, a lost sign or a copied site.",
        )
    elif stated_km and between_km is not None and not lengths_agree(stated_km, between_km):
        fact = f"length_km is {stated_km:g}, but the coordinates are {between_km:.3f} km apart"
        if ends := _swap_that_fits(design, stated_km):
            yield (
                "swapped_coordinates",
                f"{fact}. They would agree with latitude and longitude swapped at {ends}.",
            )
        else:
            yield "length_disagrees", f"{fact}. The stated length is used."
    elif path.at_sea_unless_swapped:
        yield (
            "swapped_coordinates",
            "The coordinates are on the open sea, and would be on land with latitude and "
            "longitude swapped. The climate is read where they point.",
        )
    has_place = path.conditions.mid_lat_deg is not None
    if has_place and not path.has_maps and path.climate.r001_mm_h is None:
        yield (
            "maps_missing",
            f"Fading is not predicted without the climate maps: {HOW_TO_GET_MAPS}.",
        )
    for end in End:
        if (design.at(end, "lat") is None) != (design.at(end, "lon") is None):
            yield "coordinates", f"{end}_lat and {end}_lon go together; one alone is not used."
        asl_m, ground_m = design.at(end, "antenna_asl_m"), design.at(end, "ground_m")
        mast_m = design.at(end, "height_m")
        if asl_m is None or ground_m is None or mast_m is None:
            continue
        if abs(asl_m - ground_m - mast_m) > _HEIGHT_TOLERANCE_M:
            yield (
                "height_disagrees",
                f"{end}_antenna_asl_m is {asl_m:g}, but ground and mast add up to "
                f"{ground_m + mast_m:g} m. The first is used.",
            )


def _swap_that_fits(design: LinkDesign, stated_km: float) -> str | None:
    a, b = ((design.at(end, "lat") or 0, design.at(end, "lon") or 0) for end in End)
    swaps = {"end a": (a[::-1], b), "end b": (a, b[::-1]), "both ends": (a[::-1], b[::-1])}
    fitting = []
    for ends, (one, other) in swaps.items():
        if abs(one[0]) <= 90 and abs(other[0]) <= 90:
            # Closer than the usual tolerance, so that a chance fit is rare.
            miss_km = abs(geometry.path_length_km(*one, *other) - stated_km)
            fitting += [ends] if miss_km <= max(0.02 * stated_km, 0.01) else []
    return " or ".join(fitting) or None


def _unused_columns(design: LinkDesign) -> Iterator[Note]:
    has_signature = design.signature_width_mhz is not None
    if has_signature != (design.signature_depth_db is not None):
        yield "not_used", "A signature needs both signature_width_mhz and signature_depth_db."
    elif has_signature and design.dispersive_margin_db is not None:
        yield "not_used", "The signature is not used, since dispersive_margin_db stands for it."
    if (design.antenna_xpd_db is None) != (design.required_ci_db is None):
        yield "not_used", "Cross-polar outage needs both antenna_xpd_db and required_ci_db."
    if design.logk is not None and design.method not in (Method.P530_18, Method.P530_19):
        yield "not_used", "logk and dn75 are not used unless method is P.530-18 or P.530-19."
    if design.climate_factor is not None and design.method is not Method.VIGANTS_BARNETT:
        yield "not_used", "climate_factor is not used unless method is Vigants-Barnett."
    if design.atpc_target_dbm is not None and not design.atpc:
        yield "not_used", "atpc_target_dbm is not used unless atpc is yes."


def _margin(design: LinkDesign, side: DirectionPrediction) -> Iterator[Note]:
    margin_db, required_db = side.design_margin_db, side.required_margin_db
    target = f"{design.availability_target_pct or DEFAULT_TARGET_PCT:.10g} %"
    limit = f"The link is limited by {wording.MECHANISMS.get(side.limited_by)}."
    if margin_db is not None and margin_db <= 0:
        yield "no_margin", f"the design level is {abs(margin_db):.1f} dB under the threshold."
    elif margin_db is not None and required_db is not None and margin_db < required_db:
        yield (
            "margin_short",
            f"the margin of {margin_db:.1f} dB is {required_db - margin_db:.1f} dB short of the "
            f"{required_db:.1f} dB required for {target}. {limit}",
        )
    if required_db is None and side.limited_by:
        yield "target_out_of_reach", f"no flat margin can be shown to give {target}. {limit}"


def _levels(
    design: LinkDesign, direction: Direction, side: DirectionPrediction, table: ModeTable | None
) -> Iterator[Note]:
    rsl_dbm, computed_dbm, threshold_dbm = (
        side.design_rsl_dbm,
        side.computed_rsl_dbm,
        side.threshold_dbm,
    )
    if rsl_dbm is not None and computed_dbm and abs(rsl_dbm - computed_dbm) > _LEVEL_TOLERANCE_DB:
        yield (
            "level_disagrees",
            f"design_rsl_dbm is {rsl_dbm:g}, but the budget gives {computed_dbm:.1f} dBm. "
            "The stated level is used.",
        )
    if rsl_dbm is not None and rsl_dbm > _OVERLOAD_DBM and not design.atpc:
        yield "overload", f"the design level of {rsl_dbm:.1f} dBm may overload the receiver."
    if threshold_dbm is not None and design.bandwidth_mhz is not None:
        floor_dbm = float(noise.noise_floor_dbm(design.bandwidth_mhz))
        lowest_db, highest_db = _THRESHOLD_OVER_NOISE_DB
        if not lowest_db <= threshold_dbm - floor_dbm <= highest_db:
            yield (
                "threshold_implausible",
                f"a threshold of {threshold_dbm:.1f} dBm is implausible for a bandwidth of "
                f"{design.bandwidth_mhz:g} MHz, whose thermal noise is {floor_dbm:.1f} dBm.",
            )
    if table is None or threshold_dbm is None:
        return
    if all(abs(mode.lowest_dbm - threshold_dbm) > SAME_THRESHOLD_DB for mode in table.modes):
        yield (
            "threshold_disagrees",
            f"threshold_dbm is {threshold_dbm:g}, which no mode of {table.name} has. "
            "The stated threshold is used.",
        )
    if side.design_tx_dbm != side.highest_tx_dbm:
        yield (
            "power_disagrees",
            f"the design's {side.design_tx_dbm:g} dBm is more than the {side.highest_tx_dbm:g} dBm "
            f"that {table.name} allows. The margin is for the lower power.",
        )


def _mechanisms(design: LinkDesign, path: Path, side: DirectionPrediction) -> Iterator[Note]:
    has_distortion = design.dispersive_margin_db or side.fade_model.selective_worst_month_pct
    is_wide = (design.bandwidth_mhz or 0) >= _WIDE_CHANNEL_MHZ
    is_long = (path.length_km or 0) >= _DISPERSIVE_PATH_KM or side.limited_by == "multipath"
    if is_wide and is_long and not has_distortion:
        yield (
            "flat_margin_only",
            f"A {design.bandwidth_mhz:g} MHz channel on this path is judged on flat margin alone, "
            "which leaves out selective fading. Add dispersive_margin_db or the signature.",
        )
    if side.limited_by != "rain" or not side.fade_model.diversity_factor:
        return
    # Diversity that has pushed multipath under rain has done its job.
    alone_pct = (side.multipath_annual_pct or 0) * (side.diversity_improvement or 1)
    if side.design_margin_db is None or alone_pct < (side.rain_annual_pct or 0):
        yield (
            "diversity_against_rain",
            "The link is limited by rain with or without its diversity, which helps only "
            "against multipath.",
        )
