"""Measured fade statistics beside the predicted ones."""

from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel

from monitor.inventory.design import Method
from monitor.inventory.outage import predicted_exceedance
from monitor.inventory.revisions import Link, Revision
from monitor.model.ends import Direction
from monitor.model.tally import Tally, add_up
from monitor.model.times import DAY_MS, SECOND_MS, format_duration, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.views import time_or_none
from monitor.operations.windows import read_fades, runs_of
from monitor.store import history, summaries
from monitor.store.database import Transaction

DEPTHS_DB = (3, 5, 10, 15, 20, 25, 30, 35, 40)


class Exceedance(BaseModel):
    depth_db: float
    measured_pct: float | None  # of the time with a level
    predicted_pct: float | None  # of an average year: rain plus multipath
    rain_range: str | None  # anything but "in" or "no_rain" marks an extrapolation


class DirectionStats(BaseModel):
    samples: int
    interval_records: int
    coverage: float  # the share of the period, 0 to 1, for which the level or its loss is known
    no_signal_s: float
    rsl_min_dbm: float | None
    rsl_max_dbm: float | None
    deepest_fade_db: float | None
    basis: Literal["loss", "level", "mixed"] | None  # "level" where there was no TSL
    exceedance: list[Exceedance]
    verdict: Literal["consistent", "worse", "better", "inconclusive"]
    verdict_reason: str
    unknown: dict[str, str]


class LinkStats(BaseModel):
    id: str
    from_time: str | None
    to_time: str | None
    method: Method  # of the prediction at the end of the period
    directions: dict[Direction, DirectionStats]


def link_stats(fleet: Fleet, link_id: str, from_ms: int | None, to_ms: int | None) -> LinkStats:
    """An open end of the period is the link's first or last row."""
    link = fleet.inventory().link(link_id)
    parts: dict[Direction, list[tuple[Revision, Tally]]] = {each: [] for each in Direction}
    period_ms = 0
    with fleet.database.read() as tx:
        if span := history.span_ms(tx, link.key):
            from_ms = span[0] if from_ms is None else from_ms
            period_ms = (span[1] if to_ms is None else min(to_ms, now_ms())) - from_ms
            untrusted = summaries.untrusted_days(tx, link.key)
            for *period, revision in link.periods(from_ms, span[1] + 1 if to_ms is None else to_ms):
                for direction, tally in _tallies(tx, link.key, untrusted, *period).items():
                    parts[direction].append((revision, tally))
    return LinkStats(
        id=link.id,
        method=link.revision_at(
            (from_ms or 0) + period_ms - 1 if span else now_ms()
        ).prediction.method,
        from_time=time_or_none(from_ms),
        to_time=time_or_none(span[1] if span and to_ms is None else to_ms),
        directions={
            direction: _direction_stats(link, direction, own, period_ms, ends_open=to_ms is None)
            for direction, own in parts.items()
        },
    )


def _tallies(
    tx: Transaction, link_key: int, untrusted: set[int], from_ms: int, to_ms: int
) -> dict[Direction, Tally]:
    """Whole days come from their summaries, and the rest from the samples."""
    touched = range(from_ms // DAY_MS, (to_ms - 1) // DAY_MS + 1)
    whole = range(-(-from_ms // DAY_MS), to_ms // DAY_MS)
    raw = {day for day in untrusted if day in touched}
    raw |= {day for day in (touched[0], touched[-1]) if day not in whole}
    found = summaries.read_tallies(tx, link_key, whole, leave_out=raw)
    for run in runs_of(raw):
        period = max(from_ms, run.start * DAY_MS), min(to_ms, run.stop * DAY_MS)
        for direction, fades in read_fades(tx, link_key, run).items():
            found[direction].append(fades.tally(*period))
    return {direction: add_up(found[direction]) for direction in Direction}


def _direction_stats(
    link: Link,
    direction: Direction,
    parts: Sequence[tuple[Revision, Tally]],
    period_ms: float,
    *,
    ends_open: bool,
) -> DirectionStats:
    tally = add_up([part for _, part in parts])
    level_ms = tally.level_ms
    if ends_open and tally.samples:
        period_ms += level_ms / tally.samples  # the last sample speaks for some time too
    # Each design counts for as long as it was measured against.
    weights = [(revision, part.level_ms / level_ms) for revision, part in parts if part.level_ms]
    weights = weights or [(link.revision_at(now_ms()), 1.0)]
    predicted, no_prediction = _predicted(weights, direction)
    unknown = {} if no_prediction is None else {"predicted_pct": no_prediction}
    if not level_ms:
        unknown["measured_pct"] = (
            "Min/max records give the depth of a fade, but not how long it lasted."
            if tally.interval_records
            else "There are no valid levels in this period."
        )
    known_ms = level_ms + tally.no_signal_ms
    return DirectionStats(
        samples=tally.samples,
        interval_records=tally.interval_records,
        coverage=round(min(known_ms / period_ms, 1.0), 6) if period_ms > 0 else 0.0,
        no_signal_s=tally.no_signal_ms / SECOND_MS,
        rsl_min_dbm=tally.rsl_min_dbm,
        rsl_max_dbm=tally.rsl_max_dbm,
        deepest_fade_db=tally.deepest_fade_db,
        basis=_basis(tally),
        exceedance=[
            Exceedance(
                depth_db=depth_db,
                measured_pct=100 * tally.at_least_ms(depth_db) / level_ms if level_ms else None,
                predicted_pct=predicted_pct,
                rain_range=rain_range,
            )
            for depth_db, (predicted_pct, rain_range) in zip(DEPTHS_DB, predicted, strict=True)
        ],
        verdict="inconclusive",
        verdict_reason=unknown.get("measured_pct")
        or no_prediction
        or f"This version does not test whether {format_duration(level_ms)} of levels differ "
        "from an average year by more than chance.",
        unknown=unknown,
    )


def _predicted(
    weights: Sequence[tuple[Revision, float]], direction: Direction
) -> tuple[list[tuple[float | None, str | None]], str | None]:
    """The percentage and rain range at each depth, or the reason that there are none."""
    curves = []
    for revision, _ in weights:
        curve = predicted_exceedance(revision.prediction, direction, DEPTHS_DB)
        if curve is None:
            unknown = revision.prediction.expectation(direction).unknown
            why = unknown.get("required_margin_db", "The design gives no prediction.")
            return [(None, None)] * len(DEPTHS_DB), why
        curves.append(curve)
    return [
        (
            sum(
                point.annual_pct * weight
                for point, (_, weight) in zip(points, weights, strict=True)
            ),
            next((point.rain_range for point in points if point.rain_range != "in"), "in"),
        )
        for points in zip(*curves, strict=True)
    ], None


def _basis(tally: Tally) -> Literal["loss", "level", "mixed"] | None:
    if not tally.samples:
        return None
    if tally.samples_without_tsl == tally.samples:
        return "level"
    return "mixed" if tally.samples_without_tsl else "loss"
