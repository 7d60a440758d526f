"""What each direction achieves at its design margin."""

from collections.abc import Sequence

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
            only(~fading.is_by(Method.VIGANTS_BARNETT), fading.p0_pct),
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
    # The design margin tells nothing of the mechanisms where it is absent or off the rain curve.
    telling_db = fill(only((depth_db > 0) & ~beyond_curve, margin_db), required_db)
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
    wet_pct, clear_pct = fading.precipitation_pct(margin_db), fading.multipath_annual_pct(margin_db)
    incurable_pct = fading.multipath_annual_pct(np.full_like(margin_db, _ENDLESS_MARGIN_DB))
    depolarised = np.where(
        wet_pct >= clear_pct,
        (wet_pct == fading.cross_polar_rain_annual_pct) & (wet_pct > 0),
        (2 * incurable_pct > clear_pct)
        & (fading.diversity_factor == 0)
        & (fading.cross_polar_worst_month_pct > fading.selective_worst_month_pct)
        & (2 * fading.cross_polar_worst_month_pct > fading.multipath_worst_month_pct(margin_db)),
    )
    names = np.select(
        [
            np.isnan(wet_pct + clear_pct),
            depolarised,
            wet_pct >= clear_pct,
            2 * incurable_pct > clear_pct,
        ],
        ["", "cross_polar", "rain", "selective_fading"],
        "multipath",
    )
    return [name or None for name in names.tolist()]
