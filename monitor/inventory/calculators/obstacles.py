"""The `clearance` calculator."""

import numpy as np

from calc import clearance
from monitor.files.options import file_options, read_pairs
from monitor.inventory.calculators.answer import Answer, Working
from monitor.inventory.calculators.inputs import Inputs, needed
from monitor.inventory.terrain import Profile, read_profile
from monitor.model.series import Floats

_USUAL_ZONES = 1.0
_USUAL_ZONES_LOW_K = 0.3
_EXTRA_POINTS = 200


def path_clearance(given: Inputs) -> Answer:
    columns = read_pairs("--column", given.column)
    options = file_options(columns, given.sheet, given.encoding, given.decimal)
    profile = read_profile(needed(given.profile, "profile"), "The profile", options)
    length_km = profile.distance_km[-1]
    a_asl_m = profile.ground_m[0] + needed(given.a_height_m, "a_height_m")
    b_asl_m = profile.ground_m[-1] + needed(given.b_height_m, "b_height_m")
    a_km, top_m = _points_between_ends(profile)
    b_km = length_km - a_km
    radius_m = clearance.fresnel_radius_m(a_km, b_km, needed(given.frequency_ghz, "frequency_ghz"))

    work = Working()
    work.add("length_km", "Length", length_km, "km")
    work.add("a_antenna_asl_m", "Antenna a above sea level", a_asl_m, "m", "ground + mast")
    work.add("b_antenna_asl_m", "Antenna b above sea level", b_asl_m, "m", "ground + mast")
    cases = (
        ("k43", "4/3", clearance.STANDARD_K, given.required_zones, _USUAL_ZONES),
        ("k23", "2/3", clearance.SUBREFRACTIVE_K, given.required_zones_low_k, _USUAL_ZONES_LOW_K),
    )
    lift_m, sentences = 0.0, []
    for key, label, k, asked, usual in cases:
        wanted = usual if asked is None else asked
        clear_m = clearance.clearance_m(a_km, b_km, top_m, a_asl_m, b_asl_m, k)
        worst = int(np.argmin(clear_m / radius_m))
        zones = clear_m[worst] / radius_m[worst]
        bulge_m = clearance.earth_bulge_m(a_km[worst], b_km[worst], k)
        work.add(f"{key}_distance_km", f"k = {label}: tightest point", a_km[worst], "km", "from a")
        work.add(f"{key}_obstacle_asl_m", "  ground and clutter", top_m[worst], "m")
        work.add(f"{key}_earth_bulge_m", "  Earth bulge", bulge_m, "m", "d1·d2/(12.74·k)")
        work.add(f"{key}_clearance_m", "  clearance", clear_m[worst], "m", "ray − ground − bulge")
        how = "17.3·√(d1·d2/(f·d))"
        work.add(f"{key}_fresnel_radius_m", "  first Fresnel radius", radius_m[worst], "m", how)
        work.add(f"{key}_zones", "  clearance in zones", zones, "", f"{wanted:g} wanted")
        lift_m = max(lift_m, float(np.max(wanted * radius_m - clear_m)))
        state = "the ray is blocked" if zones < 0 else f"{zones:.2f} zones are clear"
        sentences.append(f"At k = {label}, {state} at {a_km[worst]:.2f} km ({wanted:g} wanted).")
    work.add("raise_both_m", "Raise both antennas by", lift_m, "m")
    verdict = f"Raise both antennas by {lift_m:.1f} m." if lift_m else "The path is clear."
    return work.answer(
        " ".join([verdict, *sentences]),
        "first Fresnel zone over an effective Earth",
        [str(warning) for warning in profile.warnings],
        ["The ground runs straight between the profile's points; clutter stands only on them."],
        clear=lift_m == 0,
    )


def _points_between_ends(profile: Profile) -> tuple[Floats, Floats]:
    """Over water or a plain, the tightest point can lie between two points of the profile."""
    given_km = profile.distance_km
    extra_km = np.linspace(0, given_km[-1], _EXTRA_POINTS + 1)[1:-1]
    return (
        np.concatenate([given_km[1:-1], extra_km]),
        np.concatenate(
            [
                (profile.ground_m + profile.clutter_m)[1:-1],
                np.interp(extra_km, given_km, profile.ground_m),
            ]
        ),
    )
