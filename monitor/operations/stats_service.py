"""The service that a direction gave: availability, modulation and capacity."""

from collections.abc import Sequence
from typing import Literal

from monitor.compare.statistics.ratio import YEAR_MS
from monitor.inventory.results import DirectionPrediction
from monitor.model.tally import NOISE_DBM, Part, Tally
from monitor.model.times import SECOND_MS
from monitor.operations.stats_period import Stretch, weighted
from monitor.operations.stats_views import (
    Availability,
    Capacity,
    ModeShare,
    Modulation,
    percent,
    share,
)

_ALL_BUT = 0.01  # the last poll, and one across each reset, are never counted by the radio


def availability_of(
    stretches: Sequence[Stretch], tally: Tally, period_ms: float, unknown: dict[str, str]
) -> Availability:
    """The radio's count where there is one, and else the time under the threshold."""

    def under_ms(part: Part) -> int:
        return sum(
            each.tally.spent.under(part, each.side.threshold_dbm or NOISE_DBM).total_ms
            for each in stretches
        )

    counted_ms = tally.spent.of(Part.COUNTED).total_ms
    estimated_ms = tally.spent.of(Part.RSL, Part.RSL_BEST).total_ms
    known_ms, gap_ms = counted_ms + estimated_ms, tally.spent.of(Part.UNCOUNTED_GAP).total_ms
    seen_ms = min(tally.spent.of(Part.UNAVAILABLE).total_ms, counted_ms) + under_ms(Part.RSL)
    least_ms, most_ms = seen_ms + under_ms(Part.RSL_BEST), seen_ms + under_ms(Part.RSL_WORST)
    target_pct = weighted(stretches, lambda s: s.revision.prediction.availability_target_pct)
    assert target_pct is not None
    allowed = (100 - target_pct) / 100
    source = _source(counted_ms, estimated_ms, tally)
    threshold_dbm = stretches[-1].side.threshold_dbm
    if not known_ms:
        unknown["availability"] = "There are no readings in this period."
    elif most_ms > least_ms:
        unknown["availability"] = "Min/max records show that it was down, but not for how long."
    if threshold_dbm is None and source in ("estimate", "mixed"):
        unknown["threshold_dbm"] = (
            f"Only no signal and levels under {NOISE_DBM:g} dBm count as outage. "
            "Give threshold_dbm or modes to count the rest."
        )
    return Availability(
        source=source,
        coverage=share(known_ms, period_ms),
        threshold_dbm=threshold_dbm,
        measured_pct=percent(known_ms - least_ms, known_ms) if most_ms == least_ms else None,
        lower_pct=percent(known_ms - most_ms, known_ms + gap_ms),
        upper_pct=percent(known_ms + gap_ms - least_ms, known_ms + gap_ms),
        predicted_pct=weighted(stretches, lambda each: each.side.availability_pct),
        target_pct=round(target_pct, 9),
        outage_s=least_ms / SECOND_MS if known_ms else None,
        outage_upper_s=(most_ms + gap_ms) / SECOND_MS if known_ms else None,
        budget_s=round(allowed * period_ms / SECOND_MS, 3),
        budget_spent_pct=percent(least_ms, allowed * period_ms) if known_ms else None,
        year_budget_s=round(allowed * YEAR_MS / SECOND_MS, 3),
        year_budget_spent_pct=percent(least_ms, allowed * YEAR_MS) if known_ms else None,
    )


def _source(
    counted_ms: int, estimated_ms: int, tally: Tally
) -> Literal["uas", "estimate", "mixed"] | None:
    if not counted_ms:
        return "estimate" if estimated_ms else None
    two_polls_ms = 2 * tally.level_ms / max(tally.samples, 1)
    return "uas" if estimated_ms <= max(_ALL_BUT * counted_ms, two_polls_ms) else "mixed"


def _with_outage_ms(known_ms: int, tally: Tally) -> int:
    """A value that is known for a tenth of the time with a level bears a tenth of the outage."""
    return known_ms + round(tally.no_signal_ms * known_ms / max(known_ms, tally.level_ms))


def modulation_of(
    stretches: Sequence[Stretch], tally: Tally, period_ms: float, unknown: dict[str, str]
) -> Modulation:
    """Time without signal is in no mode, as in the prediction."""
    known_ms = sum(tally.modulation_ms.values())
    if known_ms:
        known_ms = _with_outage_ms(known_ms, tally)
    else:
        unknown["modulation"] = "No reading in this period names its modulation."
    designed = {mode.modulation: mode for each in stretches for mode in each.side.modes}
    others = sorted(set(tally.modulation_ms) - set(designed), key=lambda n: (len(n), n))

    def mode_share(name: str) -> ModeShare:
        return ModeShare(
            modulation=name,
            measured_s=tally.modulation_ms.get(name, 0) / SECOND_MS,
            measured_pct=percent(tally.modulation_ms.get(name, 0), known_ms),
            predicted_pct=weighted(stretches, lambda each: _predicted_pct(each.side).get(name)),
            capacity_mbps=designed[name].capacity_mbps if name in designed else None,
        )

    modes = [mode_share(name) for name in (*designed, *others)]
    return Modulation(coverage=share(known_ms, period_ms), modes=modes)


def _predicted_pct(side: DirectionPrediction) -> dict[str, float]:
    """The radio uses the fastest mode that works, which without capacities is the frailest."""
    if any(mode.availability_pct is None for mode in side.modes):
        return {}
    by_capacity = side.mean_capacity_mbps is not None
    shares_pct, taken_pct = {}, 0.0
    for mode in sorted(
        side.modes,
        key=lambda m: (-(m.capacity_mbps or 0) * by_capacity, m.availability_pct, m.margin_db or 0),
    ):
        shares_pct[mode.modulation] = max((mode.availability_pct or 0) - taken_pct, 0.0)
        taken_pct += shares_pct[mode.modulation]
    return shares_pct


def capacity_of(
    stretches: Sequence[Stretch], tally: Tally, period_ms: float, unknown: dict[str, str]
) -> Capacity:
    """From the radio's own figure or from the mode table, whichever covers more of the time."""
    in_modes = [
        (each.tally.modulation_ms.get(mode.modulation, 0), mode.capacity_mbps)
        for each in stretches
        for mode in each.side.modes
        if mode.capacity_mbps is not None
    ]
    known_ms = sum(mode_ms for mode_ms, _ in in_modes)
    carried_mbit = sum(mode_ms / SECOND_MS * mbps for mode_ms, mbps in in_modes)
    source: Literal["radio", "mode_table"] | None = "mode_table"
    why = "It needs readings with a capacity, or with a modulation that the mode table rates."
    if known_ms < sum(tally.modulation_ms.values()):
        known_ms = 0  # a mean over some of the modes would mislead
    if (reported_ms := tally.spent.of(Part.WITH_CAPACITY).total_ms) >= known_ms:
        source, known_ms, carried_mbit = "radio", reported_ms, tally.carried_mbit
    if known_ms:
        known_ms = _with_outage_ms(known_ms, tally)
    else:
        source, unknown["capacity"] = None, why
    return Capacity(
        source=source,
        coverage=share(known_ms, period_ms),
        mean_mbps=round(carried_mbit / known_ms * SECOND_MS, 3) if known_ms else None,
        predicted_mean_mbps=weighted(stretches, lambda each: each.side.mean_capacity_mbps),
    )
