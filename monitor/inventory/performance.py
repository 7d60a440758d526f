"""What each direction achieves at its design margin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calc import adaptive, diversity, events, multipath, periods
from monitor.inventory.budget import Budget
from monitor.inventory.columns import column, fill, only, optional, where_known
from monitor.inventory.design import Method
from monitor.inventory.fading import Fading
from monitor.inventory.results import ModePrediction
from monitor.model.series import Floats

# So deep that only the outages which no margin cures are left.
_ENDLESS_MARGIN_DB = 1000.0


def performance_columns(
    fading: Fading, margin_db: Floats, target_pct: Floats
) -> dict[str, Sequence[object]]:
    """Fields of DirectionPrediction, each with a value for every direction."""
    required_db = fading.required_margin_db(target_pct)
    depth_db, net_db = margin_db - fading.allowance_db, fading.net_margin_db(margin_db)
    ranges = fading.rain_range(depth_db)
    beyond_curve = np.array([flag == "beyond_curve" for flag in ranges], dtype=bool)
    countable = np.array([flag == "in" for flag in ranges], dtype=bool)
    rain_pct = only(~beyond_curve, fading.rain_bound_pct(depth_db))
    month_pct = fading.multipath_worst_month_pct(margin_db)
    annual_pct = fading.multipath_annual_pct(margin_db)
    outage_pct = fading.outage_pct(margin_db)
    wet_month_pct = where_known(periods.worst_month_pct, fading.precipitation_pct(margin_db))
    month_outage_pct = np.minimum(month_pct + wet_month_pct, 100)
    rain_fades = where_known(events.rain_fades_a_year, only(countable, rain_pct))
    fades = where_known(events.multipath_fades_a_year, only(depth_db > 0, annual_pct))
    is_regular = fading.p0_pct <= multipath.HIGHEST_REGULAR_P0_PCT
    numbers = {
        "net_margin_db": only(np.isfinite(fading.dispersive_margin_db), net_db),
        "required_margin_db": required_db,
        "multipath_worst_month_pct": month_pct,
        "multipath_annual_pct": annual_pct,
        "diversity_improvement": where_known(
            diversity.improvement,
            net_db,
            only(fading.diversity_factor > 0, fading.diversity_factor),
        ),
        "enhancement_10db_worst_month_pct": where_known(
            lambda p0_pct: multipath.enhancement_pct(10, p0_pct),
            only(is_regular & ~fading.is_by(Method.VIGANTS_BARNETT), fading.p0_pct),
        ),
        "rain_a001_db": fading.rain_a001_db,
        "rain_annual_pct": rain_pct,
        "availability_pct": 100 - outage_pct,
        "annual_outage_min": where_known(periods.annual_outage_min, outage_pct),
        "worst_month_availability_pct": 100 - month_outage_pct,
        "worst_month_outage_min": where_known(periods.worst_month_outage_min, month_outage_pct),
        "rain_fades_a_year": rain_fades,
        "rain_fade_mean_s": where_known(events.mean_duration_s, rain_pct, rain_fades),
        "multipath_fades_a_year": fades,
        "multipath_fade_mean_s": where_known(events.mean_duration_s, annual_pct, fades),
    }
    # The design margin tells nothing where it is absent, or where a mere bound on rain leads.
    bound_leads = beyond_curve & (fading.rain_bound_pct(depth_db) > outage_pct / 2)
    telling_db = fill(only((depth_db > 0) & ~bound_leads, margin_db), required_db)
    return {
        **{name: optional(values) for name, values in numbers.items()},
        "rain_range": ranges,
        "limited_by": _limiting_mechanism(fading, np.minimum(telling_db, _ENDLESS_MARGIN_DB)),
        "fade_model": fading.models(),
    }


def mode_columns(fading: Fading, budgets: Sequence[Budget]) -> dict[str, Sequence[object]]:
    rows = np.repeat(np.arange(len(budgets)), [len(budget.modes) for budget in budgets])
    margin_db = column(b.margin_db(mode, mode.leaves_at_dbm) for b in budgets for mode in b.modes)
    available_pct = iter(optional(100 - fading.take(rows).outage_pct(margin_db)))
    tables = [
        [
            ModePrediction(
                modulation=mode.modulation,
                capacity_mbps=mode.capacity_mbps,
                tx_dbm=budget.tx_dbm(mode),
                threshold_dbm=mode.threshold_dbm,
                margin_db=budget.margin_db(mode, mode.threshold_dbm),
                downshift_margin_db=budget.margin_db(mode, mode.downshift_dbm),
                availability_pct=next(available_pct),
            )
            for mode in budget.modes
        ]
        for budget in budgets
    ]
    return {"modes": tables, "mean_capacity_mbps": [_mean_capacity_mbps(t) for t in tables]}


def _mean_capacity_mbps(modes: list[ModePrediction]) -> float | None:
    if not modes or any(m.capacity_mbps is None or m.availability_pct is None for m in modes):
        return None
    capacity_mbps = column(mode.capacity_mbps for mode in modes)
    available_pct = column(mode.availability_pct for mode in modes)
    return float(adaptive.mean_capacity_mbps(capacity_mbps, available_pct))


def _limiting_mechanism(fading: Fading, margin_db: Floats) -> list[str | None]:
    """The mechanism with the largest share of the outage at this margin."""
    co_polar = replace(fading, cross_polar_worst_month_pct=np.zeros_like(margin_db))
    clear_pct = co_polar.multipath_annual_pct(margin_db)
    selective_pct = co_polar.multipath_annual_pct(np.full_like(margin_db, _ENDLESS_MARGIN_DB))
    rain_pct = fading.rain_bound_pct(margin_db - fading.allowance_db)
    # Depolarisation replaces the rain outage where it is the larger; the two do not add.
    depolarised = fading.cross_polar_rain_annual_pct > rain_pct
    shares_pct = {
        "rain": np.where(depolarised, 0, rain_pct),
        "multipath": clear_pct - selective_pct,
        "selective_fading": selective_pct,
        "cross_polar": fading.multipath_annual_pct(margin_db)
        - clear_pct
        + np.where(depolarised, fading.cross_polar_rain_annual_pct, 0),
    }
    names, table = list(shares_pct), np.array(list(shares_pct.values()))
    rows = zip(table.argmax(axis=0).tolist(), np.isfinite(table).all(axis=0).tolist(), strict=True)
    return [names[largest] if known else None for largest, known in rows]
