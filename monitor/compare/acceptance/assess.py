"""Run every check, and reach a verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from monitor.compare.acceptance import path_checks, radio_checks
from monitor.compare.acceptance.causes import causes_of, merge_directions
from monitor.compare.acceptance.findings import Cause, Check, Status, Verdict
from monitor.compare.acceptance.side import Side, side_of, under_one_sky
from monitor.compare.acceptance.stability import stability
from monitor.inventory.revisions import Revision
from monitor.inventory.wording import way
from monitor.model.ends import Direction
from monitor.model.series import Series
from monitor.model.times import DAY_MS

Samples = Mapping[Direction, Series]

EARLIER_MS = 7 * DAY_MS
TITLES = {
    "level": "Level",
    "tx_power": "Transmit power",
    "frequency": "Frequency",
    "direction_balance": "Direction balance",
    "chain_balance": "Chain balance",
    "stability": "Stability",
    "modulation": "Modulation",
    "margin": "Margin",
}


@dataclass(frozen=True, slots=True)
class Assessment:
    verdict: Verdict
    is_provisional: bool
    summary: str
    checks: list[Check]
    causes: list[Cause]
    sides: Sequence[Side]


def assess(
    revision: Revision,
    samples: Samples,
    tolerance_db: float,
    earlier: Callable[[], Samples] | None = None,
) -> Assessment:
    """`earlier` gives the EARLIER_MS before the window, and is asked only after a finding.

    Those samples can only soften one, by showing rain or power control.
    """
    found = _assess(revision, samples, dict.fromkeys(Direction, Series()), tolerance_db)
    if earlier is None or not any(check.is_finding for check in found.checks):
        return found
    return _assess(revision, samples, earlier(), tolerance_db)


def _assess(
    revision: Revision, samples: Samples, earlier: Samples, tolerance_db: float
) -> Assessment:
    plans = revision.prediction.directions
    sides = [
        side_of(each, revision.design, plans[each], samples[each], earlier[each])
        for each in Direction
    ]
    sides = [under_one_sky(*sides), under_one_sky(*sides[::-1])]
    checks, unrest = [path_checks.balance(*sides)], []
    for side, other in (sides, sides[::-1]):
        steadiness, causes = stability(side, tolerance_db)
        unrest += causes
        checks += [
            path_checks.level(side, tolerance_db),
            radio_checks.power(side),
            radio_checks.frequency(side, other),
            radio_checks.chains(side),
            steadiness,
            radio_checks.modulation(side, tolerance_db),
            path_checks.margin(side),
        ]
    checks.sort(key=lambda check: list(TITLES).index(check.name))
    verdict = _verdict(checks)
    return Assessment(
        verdict=verdict,
        is_provisional=verdict is not Verdict.INCONCLUSIVE
        and any(side.unfaded is not None and not side.unfaded.is_firm for side in sides),
        summary=_summary(verdict, checks, sides),
        checks=checks,
        causes=merge_directions(causes_of(sides, checks, tolerance_db) + unrest),
        sides=sides,
    )


def _verdict(checks: Sequence[Check]) -> Verdict:
    if all(check.status is Status.SKIPPED for check in checks if check.name == "level"):
        return Verdict.INCONCLUSIVE
    statuses = {check.status.value for check in checks}
    worst_first = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.MARGINAL)
    return next((each for each in worst_first if each.value in statuses), Verdict.PASS)


def _summary(verdict: Verdict, checks: Sequence[Check], sides: Sequence[Side]) -> str:
    levels = [check for check in checks if check.name == "level"]
    if all(check.status is Status.SKIPPED for check in levels):
        if not any(side.is_heard for side in sides):
            return "There are no levels in this window."
        return f"The level cannot be checked. {levels[0].detail}"
    if verdict is Verdict.PASS:
        skipped = sum(check.status is Status.SKIPPED for check in checks)
        summary = f"{len(checks) - skipped} checks pass"
        summary += f", and {skipped} are skipped for want of data." if skipped else "."
    else:
        deciding = [check for check in checks if check.status.value == verdict.value]
        first, *_ = deciding
        twins = [check for check in deciding if check.detail == first.detail]
        where = (
            "" if first.direction is None or len(twins) > 1 else f"From {way(first.direction)}: "
        )
        summary = where + first.detail
        also = dict.fromkeys(TITLES[c.name].lower() for c in deciding if c.name != first.name)
        if also and verdict is not Verdict.INCONCLUSIVE:
            summary += f" See also: {', '.join(also)}."
    for check in levels:
        if check.status is Status.SKIPPED and check.direction:
            summary += f" The level from {way(check.direction)} was not checked."
    return summary
