"""What each possible change would do for a link that is short of its target."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from monitor.inventory import hops
from monitor.inventory.columns import column, only, optional
from monitor.inventory.design import LinkDesign
from monitor.inventory.fading import Fading
from monitor.inventory.modes import ModeTable, example_mode_tables
from monitor.inventory.options import Option, ShortLink, options_for
from monitor.inventory.results import LinkPrediction, Remedy
from monitor.model.ends import Direction
from monitor.model.series import Floats

__all__ = ["Remedy", "remedies_for", "with_remedies"]

_BATCH_DIRECTIONS = 1000
_OUT_OF_REACH = "no flat margin meets the target, before or after this change"
_AT_PRESENT = f"at the link's present availability, since {_OUT_OF_REACH}"
_NO_GAIN = f"{_OUT_OF_REACH}, and the present availability gives no measure either"

Case = tuple[LinkDesign, LinkPrediction, Direction, float | None]


def remedies_for(
    design: LinkDesign,
    prediction: LinkPrediction,
    direction: Direction,
    *,
    margin_db: float | None = None,
    mode_tables: Mapping[str, ModeTable] | None = None,
) -> list[Remedy]:
    """The options, each taken alone; none where the direction is not known to be short.

    `margin_db` is the clear-sky margin as built. Without it, the design margin is judged.
    """
    return _remedies([(design, prediction, direction, margin_db)], mode_tables)[0]


def with_remedies(
    designs: Sequence[LinkDesign],
    predictions: Sequence[LinkPrediction],
    mode_tables: Mapping[str, ModeTable] | None = None,
) -> list[LinkPrediction]:
    """The predictions, with remedies in each direction that is short on paper."""
    links = zip(designs, predictions, strict=True)
    cases: list[Case] = [(*link, direction, None) for link in links for direction in Direction]
    found = (
        remedies
        for start in range(0, len(cases), _BATCH_DIRECTIONS)
        for remedies in _remedies(cases[start : start + _BATCH_DIRECTIONS], mode_tables)
    )
    completed = []
    for prediction in predictions:
        sides = dict(prediction.directions)
        for direction in Direction:
            if remedies := next(found):
                sides[direction] = sides[direction].model_copy(update={"remedies": remedies})
        completed.append(prediction.model_copy(update={"directions": sides}))
    return completed


def _remedies(
    cases: Sequence[Case], mode_tables: Mapping[str, ModeTable] | None
) -> list[list[Remedy]]:
    tables = example_mode_tables() | dict(mode_tables or {})
    short = [_if_short(*case, tables.get(case[0].modes or "")) for case in cases]
    offers = [options_for(link) if link else [] for link in short]
    pairs = [(link, o) for link, offer in zip(short, offers, strict=True) if link for o in offer]
    outcomes = iter(_recompute(pairs) if pairs else [])
    return [_least_of_each_kind([next(outcomes) for _ in offer]) for offer in offers]


def _if_short(
    design: LinkDesign,
    prediction: LinkPrediction,
    direction: Direction,
    margin_db: float | None,
    table: ModeTable | None,
) -> ShortLink | None:
    side, conditions = prediction.directions[direction], prediction.path
    margin_db = side.design_margin_db if margin_db is None else margin_db
    length_km, frequency_ghz = prediction.length_km, side.frequency_ghz
    if margin_db is None or conditions is None or length_km is None or frequency_ghz is None:
        return None
    if side.rain_a001_db is None or side.fade_model.p0_pct is None:
        return None
    if side.required_margin_db is not None and margin_db >= side.required_margin_db:
        return None
    return ShortLink(
        design=design,
        direction=direction,
        side=side,
        table=table,
        hop=hops.hop_of(design, direction, length_km, prediction.climate, conditions),
        conditions=conditions,
        frequency_ghz=frequency_ghz,
        length_km=length_km,
        margin_db=margin_db,
        target_pct=prediction.availability_target_pct,
    )


def _recompute(pairs: Sequence[tuple[ShortLink, Option]]) -> list[Remedy]:
    changed = np.array([option.hop is not None for _, option in pairs])
    inputs = hops.stack([option.hop or link.hop for link, option in pairs])
    fading = Fading.of_hops(inputs)
    in_series = column(option.hops_in_series for _, option in pairs)
    target_pct = column(link.target_pct for link, _ in pairs)
    was_required_db = column(link.side.required_margin_db for link, _ in pairs)
    gain_db = column(option.equipment_gain_db for _, option in pairs)

    # Only an option that changes the path needs its loss and its required margin worked out anew.
    new_paths = hops.Hop(*(values[changed] for values in inputs))
    was_loss_db = column(link.path_loss_db for link, _ in pairs)[changed]
    gain_db[changed] += (
        was_loss_db - hops.free_space_loss_db(new_paths) - hops.gas_loss_db(new_paths)
    )
    required_db = was_required_db.copy()
    hop_target_pct = 100 - (100 - target_pct) / in_series
    required_db[changed] = fading.take(changed).required_margin_db(hop_target_pct[changed])

    margin_db = column(link.margin_db for link, _ in pairs) + gain_db
    available_pct = np.maximum(100 - in_series * fading.outage_pct(margin_db), 0)
    fall_db = np.where(changed, was_required_db - required_db, 0)
    out_of_reach = ~np.isfinite(fall_db)
    if out_of_reach.any():
        fall_db[out_of_reach] = _fall_at_present_availability_db(
            [pairs[row][0] for row in np.flatnonzero(out_of_reach).tolist()],
            fading.take(out_of_reach),
            in_series[out_of_reach],
        )
    gain_db += fall_db
    rows = zip(
        pairs,
        optional(gain_db.round(6) + 0.0),
        margin_db.tolist(),
        optional(required_db),
        available_pct.tolist(),
        out_of_reach.tolist(),
        strict=True,
    )
    return [
        Remedy(
            kind=option.kind,
            description=option.description,
            gain_db=gain,
            gain_note=_NO_GAIN if gain is None else _AT_PRESENT if at_present else None,
            margin_db=margin,
            required_margin_db=required,
            availability_pct=available,
            closes_gap=available >= link.target_pct,
        )
        for (link, option), gain, margin, required, available, at_present in rows
    ]


def _fall_at_present_availability_db(
    links: Sequence[ShortLink], changed: Fading, in_series: Floats
) -> Floats:
    """How much less margin each changed link needs for the outage that it has now."""
    present = Fading.of_hops(hops.stack([link.hop for link in links]))
    # A hair more, so that rounding cannot put it out of reach where outage has levelled off.
    outage_pct = present.outage_pct(column(link.margin_db for link in links)) * (1 + 1e-6)
    outage_pct = only(outage_pct < 100, outage_pct)
    was_db = present.required_margin_db(100 - outage_pct)
    return only(np.isfinite(was_db), was_db) - changed.required_margin_db(
        100 - outage_pct / in_series
    )


def _least_of_each_kind(remedies: list[Remedy]) -> list[Remedy]:
    """Of the sizes of one change, the smallest that closes the gap, or else the best."""
    chosen = []
    for _, group in groupby(remedies, key=lambda remedy: remedy.kind):
        sizes = list(group)
        best = max(sizes, key=lambda remedy: (remedy.availability_pct, remedy.margin_db))
        chosen.append(next((remedy for remedy in sizes if remedy.closes_gap), best))
    return chosen
