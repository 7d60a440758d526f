"""The geometry of a plot of one direction's level. The template draws it."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from monitor.compare.acceptance.side import Side
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Times
from monitor.model.times import DAY_MS, MINUTE_MS, SECOND_MS

LEFT, RIGHT, TOP, BOTTOM = 40, 690, 6, 116

_COLUMNS = 325
_GAP_INTERVALS = 3
_LEVEL_STEPS_DB = (1, 2, 5, 10, 20, 50)
_MOST_LEVEL_STEPS = 6
_TIME_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760, 10080)
_MOST_TIME_STEPS = 9

Span = tuple[float, float]  # start and length, in the plot's units


@dataclass(frozen=True, slots=True)
class Plot:
    is_at_design_power: bool
    level_path: str
    received_path: str | None  # where the power differs from the design's
    design_y: float | None
    tolerance: Span | None
    threshold_y: float | None  # only where the level came near it
    unfaded: list[Span]
    no_signal: list[Span]
    level_ticks: list[tuple[float, str]]
    time_ticks: list[tuple[float, str]]


@dataclass(frozen=True, slots=True)
class _Axes:
    from_ms: int
    to_ms: int
    low_dbm: float
    high_dbm: float

    def x(self, time_ms: float) -> float:
        share = (time_ms - self.from_ms) / (self.to_ms - self.from_ms)
        return round(LEFT + (RIGHT - LEFT) * share, 1)

    def y(self, level_dbm: float) -> float:
        share = (level_dbm - self.low_dbm) / (self.high_dbm - self.low_dbm)
        return round(BOTTOM - (BOTTOM - TOP) * share, 1)

    @property
    def column_ms(self) -> float:
        return (self.to_ms - self.from_ms) / _COLUMNS


def plot_of(side: Side, from_ms: int, to_ms: int, tolerance_db: float) -> Plot | None:
    if (track := side.track) is None:
        return None
    plan, time_ms, rsl_dbm = side.plan, track.levels.time_ms, track.levels.column("rsl_dbm")
    tx_dbm = plan.design_tx_dbm if track.has_tsl else None
    level_dbm = rsl_dbm if tx_dbm is None else tx_dbm - track.loss_db
    differs = bool(np.quantile(np.abs(level_dbm - rsl_dbm), 0.98) > 1)
    shown_dbm = np.concatenate([level_dbm, rsl_dbm]) if differs else level_dbm
    design_dbm, threshold_dbm = plan.design_rsl_dbm, plan.threshold_dbm
    band_dbm = [] if design_dbm is None else [design_dbm - tolerance_db, design_dbm + tolerance_db]
    ticks_dbm = _level_ticks(min([shown_dbm.min(), *band_dbm]), max([shown_dbm.max(), *band_dbm]))
    axes = _Axes(from_ms, max(to_ms, from_ms + MINUTE_MS), ticks_dbm[0], ticks_dbm[-1])
    gap_ms = _GAP_INTERVALS * max(track.interval_ms, axes.column_ms)
    is_unfaded = np.zeros(len(time_ms), bool) if side.unfaded is None else side.unfaded.is_unfaded
    samples = side.samples
    return Plot(
        is_at_design_power=tx_dbm is not None,
        level_path=_path(axes, time_ms, level_dbm, gap_ms),
        received_path=_path(axes, time_ms, rsl_dbm, gap_ms) if differs else None,
        design_y=None if design_dbm is None else axes.y(design_dbm),
        tolerance=(
            (axes.y(band_dbm[1]), round(axes.y(band_dbm[0]) - axes.y(band_dbm[1]), 1))
            if band_dbm
            else None
        ),
        threshold_y=(
            axes.y(threshold_dbm)
            if threshold_dbm is not None and axes.low_dbm <= threshold_dbm <= axes.high_dbm
            else None
        ),
        unfaded=_spans(axes, time_ms, is_unfaded, gap_ms),
        no_signal=_spans(axes, samples.time_ms, samples.state == State.NO_SIGNAL, gap_ms),
        level_ticks=[(axes.y(tick), f"{tick}".replace("-", "−")) for tick in ticks_dbm],
        time_ticks=_time_ticks(axes),
    )


def _path(axes: _Axes, time_ms: Times, level_dbm: Floats, gap_ms: float) -> str:
    """Each column keeps its highest and lowest level, so no fade is lost. Gaps stay open."""
    columns = ((time_ms - axes.from_ms) / axes.column_ms).astype(int)
    parts, last_ms = [], -math.inf
    for rows in np.split(np.arange(len(columns)), np.flatnonzero(np.diff(columns)) + 1):
        own = level_dbm[rows]
        for row in sorted({rows[own.argmin()], rows[own.argmax()]}):
            point = f"{axes.x(time_ms[row]):g} {axes.y(level_dbm[row]):g}"
            parts.append(f"M{point}h0" if time_ms[row] - last_ms > gap_ms else f"L{point}")
            last_ms = time_ms[row]
    return "".join(parts)


def _spans(axes: _Axes, time_ms: Times, is_marked: Mask, gap_ms: float) -> list[Span]:
    marked_ms = time_ms[is_marked]
    runs = np.split(marked_ms, np.flatnonzero(np.diff(marked_ms) > gap_ms) + 1)
    return [
        (axes.x(run[0]), max(round(axes.x(run[-1]) - axes.x(run[0]), 1), 1.5))
        for run in runs
        if len(run)
    ]


def _level_ticks(low_dbm: float, high_dbm: float) -> range:
    for step in _LEVEL_STEPS_DB:
        first, last = math.floor((low_dbm - 0.5) / step), math.ceil((high_dbm + 0.5) / step)
        if last - first <= _MOST_LEVEL_STEPS:
            break
    return range(first * step, last * step + 1, step)


def _time_ticks(axes: _Axes) -> list[tuple[float, str]]:
    least_min = (axes.to_ms - axes.from_ms) / _MOST_TIME_STEPS / MINUTE_MS
    step_min = next((step for step in _TIME_STEPS_MIN if step >= least_min), math.ceil(least_min))
    step_ms = step_min * MINUTE_MS
    return [
        (axes.x(tick_ms), _time_label(tick_ms))
        for tick_ms in range(-(-axes.from_ms // step_ms) * step_ms, axes.to_ms + 1, step_ms)
    ]


def _time_label(time_ms: int) -> str:
    moment = datetime.fromtimestamp(time_ms // SECOND_MS, UTC)
    return f"{moment:%H:%M}" if time_ms % DAY_MS else f"{moment.day} {moment:%b}"
