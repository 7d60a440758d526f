"""Gather a link's tallies for a period, design by design."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from monitor.compare.statistics.curve import Curve, curve_of
from monitor.inventory.results import DirectionPrediction
from monitor.inventory.revisions import Link, Revision
from monitor.model.ends import Direction
from monitor.model.tally import Tally, add_up
from monitor.model.times import DAY_MS, now_ms
from monitor.operations.windows import read_fades, runs_of
from monitor.store import summaries
from monitor.store.database import Transaction


@dataclass(frozen=True, slots=True)
class Stretch:
    """One direction, for as long as one design was in force."""

    revision: Revision
    side: DirectionPrediction
    curve: Curve | None
    tally: Tally
    known_ms: int


def stretch_of(revision: Revision, direction: Direction, tally: Tally) -> Stretch:
    prediction = revision.prediction
    curve = curve_of(prediction, direction)
    return Stretch(revision, prediction.directions[direction], curve, tally, tally.known.total_ms)


def weighted(
    stretches: Sequence[Stretch], value: Callable[[Stretch], float | None]
) -> float | None:
    """Each design counts for as long as it was measured against; without data, the last one."""
    measured = [each for each in stretches if each.known_ms] or [stretches[-1]]
    total, total_ms = 0.0, sum(each.known_ms for each in measured)
    for each in measured:
        if (own := value(each)) is None:
            return None
        total += own * (each.known_ms / total_ms if total_ms else 1)
    return total


def predicted(stretches: Sequence[Stretch], value: Callable[[Curve], float]) -> float | None:
    return weighted(stretches, lambda each: value(each.curve) if each.curve else None)


def outside_maintenance(link: Link, from_ms: int, to_ms: int) -> Iterator[tuple[int, int]]:
    for start_ms, end_ms in link.maintenance:
        if from_ms < min(start_ms, to_ms):
            yield from_ms, min(start_ms, to_ms)
        from_ms = max(from_ms, end_ms)
    if from_ms < to_ms:
        yield from_ms, to_ms


def service_ms(link: Link, from_ms: int, to_ms: int) -> int:
    return sum(end_ms - start_ms for start_ms, end_ms in outside_maintenance(link, from_ms, to_ms))


def read_stretches(
    tx: Transaction, link: Link, from_ms: int, to_ms: int, rows_span_ms: tuple[int, int] | None
) -> dict[Direction, list[Stretch]]:
    untrusted = summaries.untrusted_days(tx, link.key)
    # A gap or a counter's step can reach into a window from the day before or after.
    near = _maintenance_days(link, *rows_span_ms, reach_ms=DAY_MS) if rows_span_ms else set()
    untrusted |= summaries.renewable(tx, link.key, near)
    found: dict[Direction, list[Stretch]] = {each: [] for each in Direction}
    for *period, revision in link.periods(from_ms, to_ms):
        for direction, tally in _tallies(tx, link, untrusted, *period).items():
            found[direction].append(stretch_of(revision, direction, tally))
    return found


def _tallies(
    tx: Transaction, link: Link, untrusted: set[int], from_ms: int, to_ms: int
) -> dict[Direction, Tally]:
    """Whole days come from their summaries, and the rest from the samples."""
    touched = range(from_ms // DAY_MS, (to_ms - 1) // DAY_MS + 1)
    whole = range(-(-from_ms // DAY_MS), to_ms // DAY_MS)
    raw = {day for day in untrusted if day in touched}
    raw |= {day for day in (touched[0], touched[-1]) if day not in whole}
    left_out = raw | _maintenance_days(link, from_ms, min(to_ms, now_ms() + DAY_MS), reach_ms=0)
    stored = summaries.read_tallies(tx, link.key, whole, left_out)
    found = {direction: [tally] for direction, tally in stored.items()}
    for run in runs_of(raw):
        period = max(from_ms, run.start * DAY_MS), min(to_ms, run.stop * DAY_MS)
        for direction, fades in read_fades(tx, link.key, run, link.maintenance).items():
            found[direction] += [fades.tally(*part) for part in outside_maintenance(link, *period)]
    return {direction: add_up(tallies) for direction, tallies in found.items()}


def _maintenance_days(link: Link, from_ms: int, to_ms: int, *, reach_ms: int) -> set[int]:
    return {
        day
        for start_ms, end_ms in link.maintenance
        if start_ms - reach_ms <= to_ms and end_ms + reach_ms > from_ms
        for day in range(
            (max(start_ms, from_ms) - reach_ms) // DAY_MS,
            (min(end_ms - 1, to_ms) + reach_ms) // DAY_MS + 1,
        )
    }
