"""Candidate causes, from the signatures that installers and makers' manuals describe."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from monitor.compare.acceptance.cause_list import cause
from monitor.compare.acceptance.findings import Cause, Check, Status
from monitor.compare.acceptance.path_checks import imbalance_db
from monitor.compare.acceptance.radio_checks import mode_is_supported
from monitor.compare.acceptance.side import Side
from monitor.compare.acceptance.unfaded import is_long_enough
from monitor.inventory.wording import way

# Sources put the first side lobe 15 to 30 dB down, and a crossed polarisation at 20 dB or more.
_MAIN_LOBE_DB = 15.0
_CROSSED_DB = 20.0
_READING_ERROR_DB = 2.0
_OVERLOAD_DBM = -25.0
_RAIN_FROM_GHZ = 10.0

_Signs = Iterator[tuple[str, str]]  # kind, evidence


def causes_of(sides: Sequence[Side], checks: Sequence[Check], tolerance_db: float) -> list[Cause]:
    balance = next(check for check in checks if check.name == "direction_balance")
    found = [cause(kind, None, evidence) for kind, evidence in _path_signs(sides, balance, checks)]
    for side, other in (sides, sides[::-1]):
        own = {check.name: check for check in checks if check.direction is side.direction}
        found += [
            cause(kind, side.direction, evidence)
            for kind, evidence in (
                *_level_signs(side, other, own["level"], balance),
                *_radio_signs(side, own, tolerance_db),
            )
        ]
    return found


def merge_directions(causes: Sequence[Cause]) -> list[Cause]:
    """A cause that both directions show is one cause."""
    merged: dict[str, Cause] = {}
    for second in causes:
        if (first := merged.setdefault(second.kind, second)) is second:
            continue
        evidence = first.evidence
        if evidence != second.evidence:
            evidence = " ".join(
                f"From {way(each.direction)}: {each.evidence}" if each.direction else each.evidence
                for each in (first, second)
            )
        merged[second.kind] = replace(first, direction=None, evidence=evidence)
    return list(merged.values())


def _path_signs(sides: Sequence[Side], balance: Check, checks: Sequence[Check]) -> _Signs:
    """A fault of the antennas or the path costs both directions alike."""
    levels = [check for check in checks if check.name == "level" and check.is_finding]
    short_db = [side.shortfall_db for side in sides if side.shortfall_db is not None]
    if not levels or min(short_db) <= _READING_ERROR_DB:
        return
    shared_db = min(short_db) if balance.is_finding else float(np.mean(short_db))
    where = "in both directions" if len(short_db) > 1 else "in the one direction that was measured"
    seen = f"A steady shortfall of {shared_db:.1f} dB {where}"
    if shared_db < _MAIN_LOBE_DB:
        yield "misalignment", f"{seen}. Inside the main lobe, it stays under about 15 dB."
    if shared_db >= _MAIN_LOBE_DB - _READING_ERROR_DB:
        yield "side_lobe", f"{seen}. A side lobe costs 15 to 30 dB at each end that is on one."
    if shared_db >= _CROSSED_DB - _READING_ERROR_DB:
        yield "crossed_polarisation", f"{seen}. A crossed polarisation costs 20 dB or more."
    if shared_db < _MAIN_LOBE_DB:
        yield "feeder_loss", f"{seen}. Water or a poor joint gives a lasting loss."
        yield "design_data", f"{seen}, as with a smaller dish or a loss that the design lacks."
    yield "obstruction", f"{seen}. Levels cannot tell this from a fault of the antennas."


def _level_signs(side: Side, other: Side, level: Check, balance: Check) -> _Signs:
    unfaded, short_db = side.unfaded, side.shortfall_db or 0.0
    if unfaded is None:
        yield from _signs_without_level(side)
        return
    apart_db = imbalance_db(side, other) or 0.0
    is_short = level.is_finding and short_db > 0
    is_alone = is_short and other.shortfall_db is not None
    is_alone = is_alone and (other.shortfall_db or 0) <= _READING_ERROR_DB
    if apart_db > 0 and (balance.is_finding or (is_alone and apart_db > _READING_ERROR_DB)):
        evidence = f"It loses {apart_db:.1f} dB more than the other direction."
        yield "one_way_loss", f"{evidence} Weather and alignment would cost both alike."
    elif is_alone:
        yield "design_data", f"The level is {short_db:.1f} dB short, though the losses agree."
    if level.is_finding and short_db < 0:
        yield "design_data", f"The level is {-short_db:.1f} dB over the design."
    if unfaded.rsl_dbm > _OVERLOAD_DBM and level.is_finding and short_db < 0:
        yield "overload", f"The receiver gets {unfaded.rsl_dbm:.1f} dBm."
    if level.status is Status.INCONCLUSIVE and not side.unseen_reserve_db:
        yield "rain", f"The level is {short_db:.1f} dB short, but has not been steady for long."
    if is_short and side.raised_tsl_dbm is not None and not side.is_at_design_power:
        evidence = f"End {side.direction.sender} rose to {side.raised_tsl_dbm:.0f} dBm in fades"
        yield "power_control", f"{evidence}, so it holds power back in clear air."


def _signs_without_level(side: Side) -> _Signs:
    if side.track is None and side.no_signal_count:
        yield "no_signal", f"The receiver reported no signal {side.no_signal_count:,} times."
    if side.track is not None and is_long_enough(side.track):
        evidence = f"The level moves over {np.ptp(side.track.loss_db):.1f} dB, and does not settle."
        kinds = ["rain", "sway_or_multipath"]
        is_low_band = (side.plan.frequency_ghz or _RAIN_FROM_GHZ) < _RAIN_FROM_GHZ
        yield from ((kind, evidence) for kind in (kinds[::-1] if is_low_band else kinds))


def _radio_signs(side: Side, own: dict[str, Check], tolerance_db: float) -> _Signs:
    for kind, name in (
        ("tx_power", "tx_power"),
        ("frequency", "frequency"),
        ("skewed_feed", "chain_balance"),
    ):
        if own[name].is_finding:
            yield kind, own[name].detail
    mode = own["modulation"]
    if mode.is_finding and (side.shortfall_db is None or mode_is_supported(side, tolerance_db)):
        snr_db = side.dry.column("snr_db")
        evidence = f"{mode.detail} A low level does not explain that."
        if mode.status is Status.FAIL:
            yield "modulation_limit", evidence
        snr = "" if np.isnan(snr_db).all() else f" The SNR is {np.nanmedian(snr_db):.0f} dB."
        yield "interference", evidence + snr
    design_db, required_db = side.plan.design_margin_db, side.plan.required_margin_db
    if own["margin"].is_finding and design_db is not None and required_db is not None:
        if design_db < required_db:
            evidence = f"The design gives {design_db:.1f} dB of the {required_db:.1f} dB required."
            yield "design_short", evidence
        elif not own["level"].is_finding and not own["tx_power"].is_finding:
            spare = f"the design has only {design_db - required_db:.1f} dB to spare"
            if side.raised_tsl_dbm is not None and not side.plan.has_power_reserve:
                yield (
                    "power_control",
                    "The far end raises its power in fades, which is not counted.",
                )
            else:
                yield "misalignment", f"The level is within the tolerance, but {spare}."
