"""Measured fade statistics beside the predicted ones."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from monitor.compare.statistics.curve import Yardstick
from monitor.compare.statistics.verdict import Verdict, judge_fading
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.tally import NOISE_DBM, Part, Tally, add_up
from monitor.model.times import DAY_MS, EARLIEST_MS, LATEST_MS, SECOND_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.stats_period import (
    Stretch,
    predicted,
    read_stretches,
    service_ms,
    stretch_of,
)
from monitor.operations.stats_service import availability_of, capacity_of, modulation_of
from monitor.operations.stats_views import (
    DEPTHS_DB,
    DirectionStats,
    Exceedance,
    LinkStats,
    Ratio,
    WorstMonth,
    percent,
    share,
)
from monitor.operations.views import time_or_none
from monitor.store import history


def link_stats(fleet: Fleet, link_id: str, from_ms: int | None, to_ms: int | None) -> LinkStats:
    """An open end of the period is the link's first or last row."""
    return stats_of(fleet, fleet.inventory().link(link_id), from_ms, to_ms)


def stats_of(fleet: Fleet, link: Link, from_ms: int | None, to_ms: int | None) -> LinkStats:
    asked = EARLIEST_MS if from_ms is None else from_ms, LATEST_MS if to_ms is None else to_ms
    with fleet.database.read() as tx:
        span = history.span_ms(tx, link.key)
        stretches = read_stretches(tx, link, *asked, span)
    tallies = {each: add_up([own.tally for own in stretches[each]]) for each in Direction}
    # Summaries outlive the rows, and a min/max record begins before its time.
    edges_ms = [
        *(span or ()),
        *(t for own in tallies.values() for t in (own.first_ms, own.last_ms)),
    ]
    seen_ms = [time_ms for time_ms in edges_ms if time_ms is not None]
    first_ms = min(seen_ms, default=None) if from_ms is None else from_ms
    last_ms = max(seen_ms, default=None) if to_ms is None else to_ms
    whole_ms = period_ms = 0
    end_ms = now_ms()
    if first_ms is not None and last_ms is not None:
        end_ms = min(last_ms, end_ms) if to_ms else last_ms + _last_sample_ms(tallies)
        whole_ms, period_ms = max(end_ms - first_ms, 0), service_ms(link, first_ms, end_ms)
    revision = link.revision_at(end_ms - 1)
    directions = {}
    for direction, tally in tallies.items():
        own = [each for each in stretches[direction] if len(each.tally.spent.ms)]
        own = own or [stretch_of(revision, direction, tally)]
        directions[direction] = _direction_stats(link, direction, own, tally, period_ms)
    return LinkStats(
        id=link.id,
        region=link.revisions[-1].design.region,
        from_time=time_or_none(first_ms),
        to_time=time_or_none(last_ms),
        period_s=period_ms / SECOND_MS,
        maintenance_s=(whole_ms - period_ms) / SECOND_MS,
        method=revision.prediction.method,
        directions=directions,
    )


def _last_sample_ms(tallies: dict[Direction, Tally]) -> int:
    """The last sample speaks for some time too."""
    samples = sum(tally.samples for tally in tallies.values())
    return round(sum(tally.level_ms for tally in tallies.values()) / samples) if samples else 0


def _direction_stats(
    link: Link, direction: Direction, stretches: Sequence[Stretch], tally: Tally, period_ms: int
) -> DirectionStats:
    known_ms, level_ms = sum(each.known_ms for each in stretches), tally.level_ms
    unknown = {}
    for each in stretches:
        if each.curve is None:
            reasons = each.revision.prediction.expectation(direction).unknown
            why = reasons.get("required_margin_db", "The design gives no prediction.")
            unknown["predicted_pct"] = why
    if not level_ms:
        unknown["measured_pct"] = (
            "Min/max records give the depth of a fade, but not how long it lasted: see the bounds."
            if tally.interval_records
            else f"No level is over {NOISE_DBM:g} dBm, so there is no clear sky to measure from."
            if tally.samples
            else "There are no valid levels in this period."
        )
    verdict, ratio = _verdict(stretches, tally, unknown)
    return DirectionStats(
        samples=tally.samples,
        interval_records=tally.interval_records,
        coverage=share(known_ms, period_ms),
        known_s=known_ms / SECOND_MS,
        level_s=level_ms / SECOND_MS,
        no_signal_s=tally.no_signal_ms / SECOND_MS,
        probable_outage_s=tally.spent.of(Part.GAP).total_ms / SECOND_MS,
        rsl_min_dbm=tally.rsl_min_dbm,
        rsl_max_dbm=tally.rsl_max_dbm,
        deepest_fade_db=tally.deepest_fade_db,
        basis=_basis(tally),
        exceedance=_exceedance(stretches, tally),
        worst_month=_worst_months(link, stretches, tally),
        availability=availability_of(stretches, tally, period_ms, unknown),
        modulation=modulation_of(stretches, tally, period_ms, unknown),
        capacity=capacity_of(stretches, tally, period_ms, unknown),
        verdict=verdict.word,
        verdict_reason=verdict.reason,
        ratio=ratio,
        unknown=unknown,
    )


def _exceedance(stretches: Sequence[Stretch], tally: Tally) -> list[Exceedance]:
    levels, bounded = tally.spent.of(Part.DEPTH), tally.spent.of(Part.LEAST, Part.MOST)
    gap_ms = tally.spent.of(Part.GAP).total_ms
    whole_ms = tally.known.total_ms + gap_ms

    def at(depth_db: int) -> Exceedance:
        measured_ms = levels.at_least(Part.DEPTH, depth_db).total_ms
        least_ms = measured_ms + bounded.at_least(Part.LEAST, depth_db).total_ms
        most_ms = measured_ms + bounded.at_least(Part.MOST, depth_db).total_ms + gap_ms
        predicted_pct = predicted(stretches, lambda curve: curve.annual_pct(depth_db))
        ranges = [each.curve.rain_range(depth_db) for each in stretches if each.curve]
        rain_range = next((each for each in ranges if each != "in"), "in")
        return Exceedance(
            depth_db=depth_db,
            measured_pct=percent(measured_ms, levels.total_ms),
            lower_pct=percent(least_ms, whole_ms),
            upper_pct=percent(most_ms, whole_ms),
            predicted_pct=predicted_pct,
            rain_range=None if predicted_pct is None else rain_range,
        )

    return [at(depth_db) for depth_db in DEPTHS_DB]


def _worst_months(link: Link, stretches: Sequence[Stretch], tally: Tally) -> list[WorstMonth]:
    """At each depth, the calendar month with the most time there. So a thin month cannot win."""
    levels = tally.spent.of(Part.DEPTH)
    days = range(int(levels.day.min()), int(levels.day.max()) + 1) if len(levels.ms) else range(0)
    months, firsts = np.unique(np.array(days, "M8[D]").astype("M8[M]"), return_index=True)
    level_ms = np.add.reduceat(levels.by_day(days), firsts)

    def at(depth_db: int) -> WorstMonth:
        faded_ms = np.add.reduceat(levels.at_least(Part.DEPTH, depth_db).by_day(days), firsts)
        found = WorstMonth(
            depth_db=depth_db,
            month=None,
            coverage=None,
            measured_pct=0.0 if len(days) else None,
            predicted_pct=predicted(stretches, lambda curve: curve.worst_month_pct(depth_db)),
        )
        if faded_ms.any():
            worst = int(faded_ms.argmax())
            first_day, end_day = (months[worst] + np.arange(2)).astype("M8[D]").astype(int).tolist()
            month_ms = service_ms(link, first_day * DAY_MS, end_day * DAY_MS)
            found.month, found.coverage = (
                str(months[worst]),
                share(float(level_ms[worst]), month_ms),
            )
            found.measured_pct = percent(float(faded_ms[worst]), float(level_ms[worst]))
        return found

    return [at(depth_db) for depth_db in DEPTHS_DB]


def _verdict(
    stretches: Sequence[Stretch], tally: Tally, unknown: dict[str, str]
) -> tuple[Verdict, Ratio | None]:
    curve = stretches[-1].curve
    why = None if tally.level_ms or tally.interval_records else unknown["measured_pct"]
    why = why or unknown.get("predicted_pct")
    if why or curve is None or not tally.known.total_ms:
        unknown["ratio"] = why or "There are no valid levels in this period."
        return Verdict("inconclusive", unknown["ratio"], None, 0, None), None
    yardstick = _mean_yardstick(stretches, curve.test_depth_db())
    hides_fades = any(s.side.has_power_reserve for s in stretches) and (
        2 * tally.samples_without_tsl > tally.samples
    )
    verdict = judge_fading(tally, yardstick, hides_fades=hides_fades)
    return verdict, Ratio(
        depth_db=yardstick.depth_db,
        value=verdict.ratio,
        lower=verdict.lowest_ratio,
        upper=verdict.highest_ratio,
    )


def _mean_yardstick(stretches: Sequence[Stretch], depth_db: float) -> Yardstick:
    def mean_pct(name: str) -> float:
        return predicted(stretches, lambda curve: getattr(curve.yardstick(depth_db), name)) or 0.0

    return Yardstick(depth_db, *map(mean_pct, ("predicted_pct", "most_pct", "least_pct")))


def _basis(tally: Tally) -> Literal["loss", "level", "mixed"] | None:
    if not tally.samples:
        return None
    if tally.samples_without_tsl == tally.samples:
        return "level"
    return "mixed" if tally.samples_without_tsl else "loss"
