"""The `margin`, `availability` and `rain` calculators."""

from calc import periods, rain
from monitor.inventory import wording
from monitor.inventory.calculators.answer import Answer, Working, source
from monitor.inventory.calculators.inputs import Inputs, needed, outage_within
from monitor.inventory.calculators.one_link import assumptions_of, known, predict_one, warnings_of
from monitor.inventory.design import Method
from monitor.inventory.hops import LOWEST_MODELLED_GHZ
from monitor.inventory.results import DirectionPrediction, LinkPrediction
from monitor.model.errors import InputError

_WARNINGS = ("outside_model_range", "diversity_against_rain", "not_used", "swapped_coordinates")
_NEEDS_NO_PATH = {"rsl_dbm", "threshold_dbm", "margin_db", "dispersive_margin_db"}
_NET_FORMULA = "−10 log(10^(−flat/10) + 10^(−dispersive/10))"


def margin(given: Inputs) -> Answer:
    if given.rsl_dbm is not None or given.threshold_dbm is not None:
        if given.margin_db is not None:
            raise InputError("Give margin_db, or rsl_dbm and threshold_dbm, but not both.")
        needed(given.rsl_dbm, "rsl_dbm", " with threshold_dbm")
        needed(given.threshold_dbm, "threshold_dbm", " with rsl_dbm")
    work = Working()
    prediction, side = predict_one(given)
    flat_db = side.design_margin_db
    how = "level − threshold" if given.margin_db is None else ""
    work.add("margin_db", "Flat fade margin", flat_db, "dB", how)
    work.add("net_margin_db", "Net margin", side.net_margin_db, "dB", _NET_FORMULA)
    if flat_db is not None and given.model_fields_set <= _NEEDS_NO_PATH:
        net = (
            ""
            if side.net_margin_db is None
            else f", and the net margin {side.net_margin_db:.2f} dB"
        )
        return work.answer(f"The flat fade margin is {flat_db:.2f} dB{net}.", "arithmetic")

    target_pct = prediction.availability_target_pct
    if side.limited_by is None:
        known(side, "required_margin_db")
    _path_steps(work, prediction, side)
    allowed_min = periods.annual_outage_min(100 - target_pct)
    work.add("allowed_outage_min", "Outage allowed a year", allowed_min, "min", "100 % − target")
    work.add("allowance_db", "Ageing and interference", side.fade_model.allowance_db or None, "dB")
    required_db, enough = side.required_margin_db, None
    limit = wording.MECHANISMS[side.limited_by]
    if required_db is None:
        summary = (
            f"No flat margin can be shown to give {target_pct:.10g} %; {limit} sets the limit."
        )
    else:
        how = "where rain and multipath outage add up to the outage allowed"
        work.add("required_margin_db", "Required margin", required_db, "dB", how)
        summary = f"{target_pct:.10g} % of the year needs {required_db:.1f} dB, mainly for {limit}."
        if flat_db is not None:
            spare_db, enough = flat_db - required_db, flat_db >= required_db
            work.add("spare_db", "Margin to spare", spare_db, "dB", "flat − required")
            summary += f" The link has {abs(spare_db):.1f} dB {'more' if enough else 'too little'}."
    return _answer(work, summary, prediction, side, meets_target=enough, required_margin_db=None)


def availability(given: Inputs) -> Answer:
    if given.availability_pct is not None or given.worst_month_availability_pct is not None:
        return _minutes(given)
    needed(given.margin_db, "margin_db", ", or availability_pct to turn into minutes")
    work = Working()
    prediction, side = predict_one(given)
    available_pct = known(side, "availability_pct")
    _path_steps(work, prediction, side)
    work.add("net_margin_db", "Net margin", side.net_margin_db, "dB", _NET_FORMULA)
    for name, label, unit, how in (
        ("diversity_improvement", "Diversity improvement", "", "on multipath only"),
        ("multipath_worst_month_pct", "Multipath outage, worst month", "%", "from p0"),
        ("multipath_annual_pct", "Multipath outage, year", "%", "from the worst month"),
        ("rain_annual_pct", "Rain outage, year", "%", _rain_note(side)),
        ("availability_pct", "Availability, year", "%", "100 % − rain − multipath"),
        ("annual_outage_min", "Outage a year", "min", ""),
        ("worst_month_outage_min", "Outage in the worst month", "min", "rain by P.841"),
    ):
        work.add(name, label, getattr(side, name), unit, how)
    summary = (
        f"A margin of {given.margin_db:g} dB gives {wording.availability(available_pct)} of the "
        f"year, an outage of {wording.minutes(known(side, 'annual_outage_min'))}, "
        f"mainly from {wording.MECHANISMS[side.limited_by]}."
    )
    return _answer(
        work, summary, prediction, side, rain_range=side.rain_range, rain_annual_pct=None
    )


def rain_fade(given: Inputs) -> Answer:
    work = Working()
    prediction, side = predict_one(given)
    a001_db = known(side, "rain_a001_db")
    frequency_ghz = max(known(side, "frequency_ghz"), LOWEST_MODELLED_GHZ)
    length_km, rate = needed(given.length_km, "length_km"), prediction.climate.r001_mm_h or 0
    tilt_deg = rain.VERTICAL_DEG if given.polarisation == "V" else rain.HORIZONTAL_DEG
    k, alpha = rain.coefficients(frequency_ghz, tilt_deg)
    is_newest = prediction.method is Method.P530_19
    factor = rain.distance_factor_p530_19 if is_newest else rain.distance_factor
    work.add("r001_mm_h", "Rain rate R0.01", rate, "mm/h", source(given.r001_mm_h, "P.837-7"))
    work.add("k", "k", k, "", "P.838-3")
    work.add("alpha", "α", alpha, "", "P.838-3")
    work.add("specific_db_km", "Specific attenuation γ", k * rate**alpha, "dB/km", "k·R^α")
    work.add(
        "distance_factor", "Distance factor r", factor(length_km, frequency_ghz, rate, alpha), ""
    )
    work.add("rain_a001_db", "Rain fade at 0.01 %", a001_db, "dB", "γ·d·r")
    outage_pct = outage_within(prediction.availability_target_pct, *rain.VALID_PCT)
    fade_db = rain.attenuation_db(outage_pct, a001_db, frequency_ghz)
    how = "A0.01·C1·p^−(C2 + C3 log p)"
    work.add(
        "attenuation_db", f"Fade exceeded for {outage_pct:g} % of the year", fade_db, "dB", how
    )
    summary = f"Rain fades the path by more than {fade_db:.1f} dB for {outage_pct:g} % of the year."
    facts = {}
    if given.margin_db is not None:
        work.add(
            "rain_annual_pct", "Rain outage, year", side.rain_annual_pct, "%", _rain_note(side)
        )
        work.add(
            "rain_fades_a_year", "Outages a year", side.rain_fades_a_year, "", "of 10 s or more"
        )
        work.add("rain_fade_mean_s", "Their mean length", side.rain_fade_mean_s, "s")
        outage = wording.rain_outage(side.rain_annual_pct, side.rain_range)
        summary += f" It exceeds the margin of {given.margin_db:g} dB for {outage}."
        facts = {"rain_range": side.rain_range, "rain_annual_pct": None}
    warnings = [each for each in warnings_of(prediction, *_WARNINGS) if "rain model" in each]
    method = Method.P530_17 if prediction.method is Method.VIGANTS_BARNETT else prediction.method
    return work.answer(summary, method, warnings, (), **facts)


def _minutes(given: Inputs) -> Answer:
    if len(given.model_fields_set) > 1:
        raise InputError(
            "To turn a percentage into minutes, give availability_pct or "
            "worst_month_availability_pct alone."
        )
    work = Working()
    if given.availability_pct is not None:
        outage_min = periods.annual_outage_min(100 - given.availability_pct)
        work.add("annual_outage_min", "Outage a year", outage_min, "min", "of 365.25 days")
        period = f"{given.availability_pct:.10g} % of the year"
    else:
        month_pct = needed(given.worst_month_availability_pct, "worst_month_availability_pct")
        outage_min = periods.worst_month_outage_min(100 - month_pct)
        how = "of a twelfth of a year"
        work.add("worst_month_outage_min", "Outage in the worst month", outage_min, "min", how)
        period = f"{month_pct:.10g} % of the worst month"
    return work.answer(f"{period} leaves {wording.minutes(float(outage_min))}.", "arithmetic")


def _path_steps(work: Working, prediction: LinkPrediction, side: DirectionPrediction) -> None:
    climate, model = prediction.climate, side.fade_model
    work.add("r001_mm_h", "Rain rate R0.01", climate.r001_mm_h, "mm/h")
    work.add("rain_a001_db", "Rain fade at 0.01 %", side.rain_a001_db, "dB", "γ·d·r")
    if prediction.method is Method.P530_17:
        work.add("dn1", "Refractivity gradient dN1", climate.dn1, "N/km")
        work.add("sa_m", "Roughness of the area", climate.sa_m, "m")
    work.add("p0_pct", "Multipath occurrence p0", model.p0_pct, "%", "of the worst month")
    work.add("delta_g_db", "Worst month to year ΔG", model.delta_g_db, "dB")


def _answer(
    work: Working,
    summary: str,
    prediction: LinkPrediction,
    side: DirectionPrediction,
    **facts: str | bool | None,
) -> Answer:
    warnings = warnings_of(prediction, *_WARNINGS)
    assumptions = assumptions_of(prediction, about_gas=False)
    facts["limited_by"] = side.limited_by
    return work.answer(summary, prediction.method, warnings, assumptions, **facts)


def _rain_note(side: DirectionPrediction) -> str:
    is_outside = side.rain_range in ("below", "above")
    return "extrapolated: the law holds from 0.001 to 1 %" if is_outside else ""
