"""The `earth-space` calculator."""

from collections.abc import Callable

from calc import climate, earth_space, rain
from calc.errors import MapsMissingError
from monitor.inventory.calculators.answer import Answer, Working, source
from monitor.inventory.calculators.inputs import Inputs, needed, outage_within
from monitor.inventory.design import DEFAULT_TARGET_PCT
from monitor.model.errors import InputError
from monitor.model.series import Floats


def satellite_rain(given: Inputs) -> Answer:
    frequency_ghz, lat = needed(given.frequency_ghz, "frequency_ghz"), needed(given.lat, "lat")
    elevation_deg = needed(given.elevation_deg, "elevation_deg")
    target_pct = given.availability_target_pct or DEFAULT_TARGET_PCT
    outage_pct = outage_within(target_pct, *earth_space.VALID_PCT)
    rate = _stated_or_read(given, "r001_mm_h", climate.r001_mm_h)
    top_km = _stated_or_read(given, "rain_height_km", climate.rain_height_km)
    tilt_deg = rain.CIRCULAR_DEG if given.tilt_deg is None else given.tilt_deg
    station_km = (given.station_asl_m or 0) / 1000
    path = earth_space.slant_path(
        frequency_ghz, elevation_deg, tilt_deg, lat, rate, top_km, station_km
    )
    fade_db = earth_space.attenuation_db(outage_pct, path.a001_db, lat, elevation_deg)
    adaptive_db = given.power_control_db or 0, given.acm_gain_db or 0
    required_db = earth_space.static_margin_db(fade_db, *adaptive_db)

    work = Working()
    work.add("r001_mm_h", "Rain rate R0.01", rate, "mm/h", source(given.r001_mm_h, "P.837-7"))
    work.add("rain_height_km", "Rain height", top_km, "km", source(given.rain_height_km, "P.839-4"))
    work.add("slant_km", "Path under the rain height", path.slant_km, "km")
    work.add("specific_db_km", "Specific attenuation γ", path.specific_db_km, "dB/km", "k·R^α")
    work.add("effective_km", "Effective length", path.effective_km, "km", "rain does not fill it")
    work.add("rain_a001_db", "Rain fade at 0.01 %", path.a001_db, "dB", "γ·effective length")
    work.add("attenuation_db", f"Fade exceeded for {outage_pct:g} % of the year", fade_db, "dB")
    work.add("power_control_db", "Uplink power control", given.power_control_db, "dB")
    work.add("acm_gain_db", "ACM gain", given.acm_gain_db, "dB")
    how = "fade − power control − ACM gain"
    work.add("required_margin_db", "Required clear-sky margin", required_db, "dB", how)
    summary = (
        f"For {target_pct:.10g} % of the year, rain takes up to {fade_db:.1f} dB, "
        f"which needs a clear-sky margin of {required_db:.1f} dB."
    )
    facts: dict[str, str | None] = {}
    if given.margin_db is not None:
        total_db = given.margin_db + sum(adaptive_db)
        pct = float(earth_space.outage_pct(total_db, path.a001_db, lat, elevation_deg))
        lowest, highest = earth_space.VALID_PCT
        flag, sign = {lowest: ("below", "< "), highest: ("above", "> ")}.get(pct, ("in", ""))
        work.add("rain_annual_pct", "Rain outage at the margin", None if sign else pct, "%")
        summary += f" With {given.margin_db:g} dB, the rain outage is {sign}{pct:.3g} %."
        facts = {"rain_range": flag, "rain_annual_pct": None}
    warnings = []
    if frequency_ghz > earth_space.HIGHEST_GHZ:
        warnings.append(f"P.618 holds up to {earth_space.HIGHEST_GHZ:g} GHz.")
    assumptions = ["Gas, cloud, scintillation and a downlink's extra sky noise are not included."]
    if given.station_asl_m is None:
        assumptions.append("Without station_asl_m, the station is taken to be at sea level.")
    return work.answer(summary, "P.618-13", warnings, assumptions, **facts)


def _stated_or_read(given: Inputs, name: str, read: Callable[[float, float], Floats]) -> float:
    stated: float | None = getattr(given, name)
    if stated is not None:
        return stated
    place = needed(given.lat, "lat"), needed(given.lon, "lon", f" to read {name} from the maps")
    try:
        return float(read(*place))
    except MapsMissingError as error:
        raise InputError(f"Needs {name}, because {error}.") from None
