"""The findings `margin_eroded` and `reference_outdated`."""

import numpy as np

from monitor.compare import margins
from monitor.compare.baseline import Estimates
from monitor.compare.clear_sky import BIN_MS
from monitor.compare.erosion.shape import MONTH_BINS
from monitor.compare.findings import Finding
from monitor.inventory.outage import availability_at_margin_pct
from monitor.inventory.results import LinkPrediction
from monitor.model.alerts import Kind
from monitor.model.ends import Direction
from monitor.model.times import DAY_MS, format_time

_FORECAST_LIMIT_MS = 5 * 365 * DAY_MS
_CHECKS = {
    "step": "Check alignment, mounts, connectors, and the path for a new obstacle.",
    "drift": "Check for water in feeds and cables, loose mounts, and foliage.",
}


def crossing_ms(
    now_ms: int, spare_db: float, db_a_month: float | None, uncertainty_db_a_month: float | None
) -> int | None:
    """When the spare margin runs out, if the trend is real and gets there within five years."""
    if db_a_month is None or not spare_db > 0 or db_a_month <= (uncertainty_db_a_month or 0):
        return None
    left_ms = spare_db / db_a_month * MONTH_BINS * BIN_MS
    return now_ms + round(left_ms) if left_ms <= _FORECAST_LIMIT_MS else None


def erosion_findings(
    clear: Estimates, prediction: LinkPrediction, direction: Direction
) -> list[Finding]:
    size_db = np.array([change.size_db if change else 0.0 for change in clear.changes])

    def eroded(row: int) -> str:
        change = clear.changes[row]
        assert change is not None
        how = "in a step at" if change.kind == "step" else "in a drift since"
        pace = ""
        if trend := change.trend:
            pace = f", at {trend.db_a_month:.1f} ± {trend.uncertainty_db_a_month:.1f} dB a month"
        basis = " (judged on the level: there is no TSL)" if np.isnan(clear.loss_db[row]) else ""
        return (
            f"The clear-sky margin has fallen {change.size_db:.1f} dB from its reference{basis}, "
            f"{how} about {format_time(change.onset_bin * BIN_MS)}{pace}. "
            f"{_cost(clear, row, prediction, direction)}{_CHECKS[change.kind]}"
        )

    def improved(row: int) -> str:
        change = clear.changes[row]
        assert change is not None
        return (
            f"The clear-sky margin has been {-change.size_db:.1f} dB better than its reference "
            f"since about {format_time(change.onset_bin * BIN_MS)}. If that is here to stay, make "
            "it the new reference with `fadewatch reference adopt`."
        )

    return [
        Finding(Kind.MARGIN_ERODED, clear.time_ms, size_db > 0, size_db <= 0, eroded),
        Finding(Kind.REFERENCE_OUTDATED, clear.time_ms, size_db < 0, size_db >= 0, improved),
    ]


def _cost(clear: Estimates, row: int, prediction: LinkPrediction, direction: Direction) -> str:
    expected, change = prediction.expectation(direction), clear.changes[row]
    margin_db = float(margins.clear_sky_margin_db(clear.rsl_dbm[row], clear.loss_db[row], expected))
    if np.isnan(margin_db):
        return ""
    cost = f"{margin_db:.1f} dB is left"
    if (now_pct := availability_at_margin_pct(prediction, direction, margin_db)) is not None:
        cost += f", which predicts {now_pct:.4f} % availability"
        if (designed_pct := prediction.directions[direction].availability_pct) is not None:
            cost += f" against {designed_pct:.4f} % as designed"
    if change and (trend := change.trend):
        spare_db = margin_db - margins.number(expected.required_margin_db)
        pace = trend.db_a_month, trend.uncertainty_db_a_month
        if due_ms := crossing_ms(int(clear.time_ms[row]), spare_db, *pace):
            cost += f". The required margin will be crossed about {format_time(due_ms)[:10]}"
    return f"{cost}. "
