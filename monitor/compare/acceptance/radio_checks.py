"""Checks of the radios: power, frequency, chains and modulation."""

import re
from collections import Counter
from decimal import Decimal

import numpy as np

from monitor.compare.acceptance.findings import Check, Status, compared, grade
from monitor.compare.acceptance.path_checks import BALANCE_LIMITS_DB
from monitor.compare.acceptance.side import Side
from monitor.inventory.results import ModePrediction

_POWER_LIMITS_DB = (2.0, 3.0)
_FREQUENCY_TOLERANCE_MHZ = 1.0
_BAND_SHARE = 0.2  # E-band's two halves span 71 to 86 GHz
_TOP_MODE_SHARE = 0.95
_NO_DRY_PART = "Needs an unfaded part of the window."


def power(side: Side) -> Check:
    name, far, plan_dbm = "tx_power", side.direction.sender, side.plan.design_tx_dbm
    if side.track is None or not side.track.has_tsl:
        return Check(name, side.direction, Status.SKIPPED, f"End {far} gave no TSL with a level.")
    if side.unfaded is None or (tsl_dbm := side.unfaded.tsl_dbm) is None:
        return Check(name, side.direction, Status.SKIPPED, _NO_DRY_PART)
    if plan_dbm is None:
        why = f"Needs {far}_tx_dbm."
        return Check(name, side.direction, Status.SKIPPED, why, round(tsl_dbm, 2), None, "dBm")
    under_db = plan_dbm - tsl_dbm
    detail = f"The power of end {far} {compared(-under_db)} the plan."
    status = grade(abs(under_db), *_POWER_LIMITS_DB)
    if under_db > 0 and status is not Status.PASS:
        if (allowed_db := _may_hold_back_db(side)) > 0:
            status = grade(under_db - allowed_db, *_POWER_LIMITS_DB)
            verb = "explains" if status is Status.PASS else "does not explain"
            detail += f" The declared power control {verb} that."
        if status is not Status.PASS and side.raised_tsl_dbm is not None and not side.design.atpc:
            has_reached = plan_dbm - side.raised_tsl_dbm <= _POWER_LIMITS_DB[0]
            status = Status.PASS if has_reached else Status.MARGINAL
            detail += f" It has risen to {side.raised_tsl_dbm:.0f} dBm in fades: declare atpc."
    elif status is Status.FAIL and side.raised_tsl_dbm is not None and side.unfaded.doubt_db:
        status = Status.MARGINAL
    return Check(name, side.direction, status, detail, round(tsl_dbm, 2), plan_dbm, "dBm")


def _may_hold_back_db(side: Side) -> float:
    design, plan = side.design, side.plan
    powers_dbm = [mode.tx_dbm for mode in plan.modes if mode.tx_dbm is not None]
    by_mode_db = (plan.design_tx_dbm or 0) - min(powers_dbm) if powers_dbm else 0.0
    if not design.atpc:
        return by_mode_db
    return np.inf if design.atpc_range_db is None else by_mode_db + design.atpc_range_db


def frequency(side: Side, other: Side) -> Check:
    name, far = "frequency", side.direction.sender
    sent_mhz, back_mhz = _newest_mhz(side), _newest_mhz(other)
    if sent_mhz is None:
        return Check(name, side.direction, Status.SKIPPED, f"End {far} reports no frequency.")
    own_ghz, far_ghz = (side.design.at(end, "frequency_ghz") for end in (far, far.far))
    plan_ghz = own_ghz or side.design.frequency_ghz
    if own_ghz is None:
        status = Status.SKIPPED
        detail = f"Needs {far}_frequency_ghz: frequency_ghz gives only the band."
        if plan_ghz and abs(sent_mhz / 1000 - plan_ghz) > _BAND_SHARE * plan_ghz:
            status, detail = Status.FAIL, f"End {far} sends in another band than planned."
    elif _is_on(sent_mhz, own_ghz):
        status, detail = Status.PASS, f"End {far} sends on its planned frequency."
    elif far_ghz and _is_on(sent_mhz, far_ghz) and (back_mhz is None or _is_on(back_mhz, own_ghz)):
        status, detail = Status.PASS, "The planned pair is in use, with the ends swapped."
    else:
        status = Status.FAIL
        detail = f"End {far} sends {abs(sent_mhz - 1000 * own_ghz):.4g} MHz off its plan."
    plan_mhz = None if plan_ghz is None else round(1000 * plan_ghz, 3)
    return Check(name, side.direction, status, detail, round(sent_mhz, 3), plan_mhz, "MHz")


def _newest_mhz(side: Side) -> float | None:
    reported_mhz = side.samples.column("tx_frequency_mhz")
    reported_mhz = reported_mhz[~np.isnan(reported_mhz)]
    return float(reported_mhz[-1]) if len(reported_mhz) else None


def _is_on(sent_mhz: float, plan_ghz: float) -> bool:
    """A plan of 18.2 GHz was rounded, and says no more than its digits do."""
    places = len(f"{Decimal(f'{plan_ghz:.6f}').normalize():f}".partition(".")[2])
    rounding_mhz = 500 / 10.0 ** max(places, 1)
    return abs(sent_mhz - 1000 * plan_ghz) <= max(rounding_mhz, _FREQUENCY_TOLERANCE_MHZ) + 1e-6


def chains(side: Side) -> Check:
    name, dry, end = "chain_balance", side.dry, side.direction.receiver
    if not {"rsl_chain0_dbm", "rsl_chain1_dbm"} <= side.samples.columns.keys():
        return Check(name, side.direction, Status.SKIPPED, f"End {end} does not report two chains.")
    apart_db = dry.column("rsl_chain0_dbm") - dry.column("rsl_chain1_dbm")
    if side.unfaded is None or np.isnan(apart_db).all():
        return Check(name, side.direction, Status.SKIPPED, _NO_DRY_PART)
    median_db = float(np.nanmedian(apart_db))
    status = grade(abs(median_db), *BALANCE_LIMITS_DB)
    if status is Status.FAIL and not side.unfaded.is_firm:
        status = Status.MARGINAL  # multipath can part the chains for a while
    detail = f"Chain {int(median_db > 0)} at end {end} is {abs(median_db):.1f} dB under the other."
    measured_db = round(abs(median_db), 2)
    return Check(name, side.direction, status, detail, measured_db, BALANCE_LIMITS_DB[0], "dB")


def modulation(side: Side, tolerance_db: float) -> Check:
    name, direction = "modulation", side.direction
    if not any(side.samples.column("modulation")):
        why = f"End {direction.receiver} reports no modulation."
        return Check(name, direction, Status.SKIPPED, why)
    seen = Counter(filter(None, side.dry.column("modulation").tolist()))
    if side.unfaded is None or not seen:
        return Check(name, direction, Status.SKIPPED, _NO_DRY_PART)
    usual = seen.most_common(1)[0][0]
    if not side.plan.modes:
        return Check(name, direction, Status.SKIPPED, "Needs a mode table in modes.", usual)
    top = top_mode(side, tolerance_db).modulation
    names = [mode.modulation for mode in side.plan.modes]
    reaches = {each: _reaches(each, top, names) for each in seen}
    if reaches[usual] is None:
        return Check(name, direction, Status.SKIPPED, f"{usual} is not in the mode table.", usual)
    share = sum(count for each, count in seen.items() if reaches[each]) / seen.total()
    status = Status.PASS if share >= _TOP_MODE_SHARE else Status.MARGINAL
    detail = f"It holds {top} for {int(100 * share)} % of the unfaded time."
    if not share:
        status, detail = Status.FAIL, f"It never reaches {top} in the unfaded time."
        if side.unfaded.doubt_db and not mode_is_supported(side, tolerance_db):
            status, detail = Status.INCONCLUSIVE, f"{detail} That may be rain."
    return Check(name, direction, status, detail, usual, top)


def top_mode(side: Side, tolerance_db: float) -> ModePrediction:
    """The fastest mode that the design holds even at the low end of the tolerance."""
    modes = side.plan.modes
    held = [mode for mode in modes if (spare := _spare_db(mode)) is None or spare >= tolerance_db]
    return held[-1] if held else modes[0]


def mode_is_supported(side: Side, tolerance_db: float) -> bool:
    """Whether the measured level is known to be enough for the top mode."""
    spare_db = _spare_db(top_mode(side, tolerance_db))
    return spare_db is not None and side.shortfall_db is not None and spare_db >= side.shortfall_db


def _spare_db(mode: ModePrediction) -> float | None:
    return mode.margin_db if mode.downshift_margin_db is None else mode.downshift_margin_db


def _reaches(seen: str, top: str, table: list[str]) -> bool | None:
    """None where the two cannot be ranked."""
    if seen in table:
        return table.index(seen) >= table.index(top)
    seen_states, top_states = _states(seen), _states(top)
    return None if seen_states is None or top_states is None else seen_states >= top_states


def _states(modulation: str) -> int | None:
    match = re.match(r"(\d+)(?:QAM|A?PSK|TCM)", modulation)
    return int(match[1]) if match else {"BPSK": 2, "QPSK": 4}.get(modulation[:4])
