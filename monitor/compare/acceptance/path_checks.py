"""Checks of the path: level, margin, and the balance between the directions."""

import math

from monitor.compare.acceptance.findings import Check, Status, compared, grade
from monitor.compare.acceptance.side import Side

MARGINAL_BAND_DB = 1.0
# Each of the readings behind a difference may be 2 dB off.
BALANCE_LIMITS_DB = (4.0, 8.0)


def without_level(name: str, side: Side) -> Check:
    status = Status.INCONCLUSIVE if side.is_heard else Status.SKIPPED
    return Check(name, side.direction, status, side.why_no_level)


def level(side: Side, tolerance_db: float) -> Check:
    design_dbm, level_dbm, unfaded = side.plan.design_rsl_dbm, side.level_dbm, side.unfaded
    if design_dbm is None:
        why = side.plan.unknown.get("design_rsl_dbm", "Needs design_rsl_dbm.")
        return Check("level", side.direction, Status.SKIPPED, why, _shown(level_dbm), None, "dBm")
    if level_dbm is None or unfaded is None:
        return without_level("level", side)
    short_db, limits_db = design_dbm - level_dbm, (tolerance_db, tolerance_db + MARGINAL_BAND_DB)
    status = grade(abs(short_db), *limits_db)
    at_power = " at design power" if side.is_at_design_power else ""
    detail = f"The level{at_power} {compared(-short_db)} the design."
    if short_db > 0 and status is not Status.PASS:
        status, caveat = _short_beyond_doubt(side, status, short_db, limits_db, unfaded.doubt_db)
        detail += caveat
    elif status is Status.FAIL and (not unfaded.is_firm or unfaded.doubt_db > -short_db):
        status = Status.MARGINAL
        detail += " A reflection can raise a level for a while."
    return Check("level", side.direction, status, detail, _shown(level_dbm), design_dbm, "dBm")


def margin(side: Side) -> Check:
    plan, unfaded = side.plan, side.unfaded
    margin_db, required_db = as_built_margin_db(side), plan.required_margin_db
    if plan.threshold_dbm is None or required_db is None:
        lacking = "threshold_dbm" if plan.threshold_dbm is None else "required_margin_db"
        why = plan.unknown.get(lacking, "The design gives no required margin.")
        return Check("margin", side.direction, Status.SKIPPED, why, _shown(margin_db), None, "dB")
    if margin_db is None or unfaded is None:
        return without_level("margin", side)
    short_db, limits_db = required_db - margin_db, (0.0, MARGINAL_BAND_DB)
    status = grade(short_db, *limits_db)
    detail = f"The margin {compared(-short_db)} the required one."
    # No doubt is due to a link that would be short even at its design level.
    on_paper_db = math.inf if plan.design_margin_db is None else plan.design_margin_db
    if status is not Status.PASS and on_paper_db >= required_db - MARGINAL_BAND_DB:
        status, caveat = _short_beyond_doubt(side, status, short_db, limits_db, unfaded.doubt_db)
        detail += caveat
    return Check(
        "margin", side.direction, status, detail, _shown(margin_db), _shown(required_db), "dB"
    )


def as_built_margin_db(side: Side) -> float | None:
    """Unused power counts only where the design declares it and the far end's TSL is known."""
    plan = side.plan
    if side.unfaded is None or plan.threshold_dbm is None:
        return None
    if plan.has_power_reserve and plan.highest_tx_dbm is not None and side.loss_db is not None:
        return plan.highest_tx_dbm - side.loss_db - plan.threshold_dbm
    return side.unfaded.rsl_dbm - plan.threshold_dbm


def balance(one: Side, other: Side) -> Check:
    name = "direction_balance"
    if one.unfaded is None or other.unfaded is None:
        return Check(name, None, Status.SKIPPED, "Needs an unfaded level in both directions.")
    if (apart_db := imbalance_db(one, other)) is None:
        why = "Needs both ends' TSL, or design_rsl_dbm without power control."
        return Check(name, None, Status.SKIPPED, why)
    status = grade(abs(apart_db), *BALANCE_LIMITS_DB)
    if status is Status.FAIL and not (one.unfaded.is_firm and other.unfaded.is_firm):
        status = Status.MARGINAL  # multipath can part the directions for a while
    detail = f"The directions differ by {abs(apart_db):.1f} dB."
    return Check(name, None, status, detail, _shown(abs(apart_db)), BALANCE_LIMITS_DB[0], "dB")


def imbalance_db(one: Side, other: Side) -> float | None:
    """How much more the first direction loses than the other, beyond what the design expects."""
    if one.loss_db is not None and other.loss_db is not None:
        if not (one.is_at_design_power and other.is_at_design_power):
            return one.loss_db - other.loss_db
        if one.shortfall_db is None or other.shortfall_db is None:
            return one.loss_db - other.loss_db
    if one.shortfall_db is None or other.shortfall_db is None:
        return None
    if one.unseen_reserve_db or other.unseen_reserve_db:
        return None
    return one.shortfall_db - other.shortfall_db


def _short_beyond_doubt(
    side: Side, status: Status, short_db: float, limits_db: tuple[float, float], doubt_db: float
) -> tuple[Status, str]:
    """A shortfall stands only if neither rain nor power control can explain it."""
    reserve_db, far = side.unseen_reserve_db, side.direction.sender
    if reserve_db:
        if grade(short_db - reserve_db - doubt_db, *limits_db) is Status.FAIL:
            return Status.FAIL, " That is more than power control can hold back."
        needs = f"{far}_tx_dbm" if side.plan.design_tx_dbm is None else f"the TSL of end {far}"
        return Status.INCONCLUSIVE, f" Power control may hold it down: the check needs {needs}."
    if grade(short_db - doubt_db, *limits_db) is status:
        return status, ""
    if status is Status.MARGINAL and doubt_db <= 2 * MARGINAL_BAND_DB:
        return status, " A wet antenna could explain that."
    return Status.INCONCLUSIVE, " That may be rain: verify again after some dry hours."


def _shown(value: float | None) -> float | None:
    return None if value is None else round(value, 2) + 0.0
