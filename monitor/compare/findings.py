"""Findings: when a fault was seen, and when it was seen to be gone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.compare import margins
from monitor.compare.baseline import Estimates
from monitor.compare.clear_sky import BIN_MS
from monitor.model.alerts import Kind
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation
from monitor.model.readings import State
from monitor.model.series import Floats, Mask, Series, Times
from monitor.model.tally import NOISE_DBM
from monitor.model.times import format_time

# How far a level must come back past the point at which it raised the alert.
_DOWN_CLEAR_DB = 1.0
_DESIGN_CLEAR_DB = 1.0
_MARGIN_CLEAR_DB = 0.5
_NOTABLE_DB = 1.0
_WELL_ABOVE_NOISE_DB = 10.0
# A fade is deep when it has taken this much, and left less than this much.
_DEEP_FADE_DB = 5.0
_DEEP_FADE_CLEAR_DB = 3.0
NEAR_THRESHOLD_DB = _DEEP_FADE_DB + _DEEP_FADE_CLEAR_DB  # above this, no level is a finding
_ROUNDING_DB = 1e-6


@dataclass(frozen=True, slots=True)
class Finding:
    """At a time that is neither `present` nor `absent`, nothing can be said."""

    kind: Kind
    time_ms: Times
    present: Mask
    absent: Mask
    describe: Callable[[int], str]  # the sentence for an alert that is raised at this index


def link_down(
    rows: Series, clear_rsl_dbm: Floats, direction: Direction, expected: Expectation
) -> Finding:
    """Without a threshold, a link that is usually well above the noise is down when it is in it."""
    own = (rows.state == State.NO_SIGNAL) | ~np.isnan(rows.column("rsl_dbm"))
    heard = rows[own]
    rsl_dbm, no_signal = heard.column("rsl_dbm"), heard.state == State.NO_SIGNAL
    limit, threshold_dbm = "its threshold", expected.threshold_dbm or NOISE_DBM
    is_under = rsl_dbm < threshold_dbm
    if expected.threshold_dbm is None:
        limit = "the usual noise floor"
        is_under &= clear_rsl_dbm[own] > NOISE_DBM + _WELL_ABOVE_NOISE_DB

    def describe(row: int) -> str:
        what = (
            "reports no signal"
            if no_signal[row]
            else f"receives {rsl_dbm[row]:.1f} dBm, under {limit} of {threshold_dbm:.1f} dBm"
        )
        return (
            f"End {direction.receiver} {what}. Check the weather on the path, then the "
            f"transmitter at end {direction.sender} and both antennas."
        )

    present = no_signal | is_under
    absent = ~no_signal & ~(rsl_dbm < threshold_dbm + _DOWN_CLEAR_DB)
    return Finding(Kind.LINK_DOWN, heard.time_ms, present, absent, describe)


def deep_fade(heard: Series, clear_rsl_dbm: Floats, expected: Expectation) -> Finding:
    """Judged on the level alone: this near the threshold, the far end is at full power."""
    own = heard.state == State.LEVEL
    rsl_dbm = heard.column("rsl_dbm")[own]
    left_db = rsl_dbm - margins.number(expected.threshold_dbm)
    usual_dbm = np.where(
        np.isnan(clear_rsl_dbm), margins.number(expected.design_rsl_dbm), clear_rsl_dbm
    )
    depth_db = usual_dbm[own] - rsl_dbm

    def describe(row: int) -> str:
        return (
            f"A fade of {depth_db[row]:.0f} dB has left {left_db[row]:.1f} dB of margin, so the "
            "link may drop. Check the weather on the path, and that traffic has another way."
        )

    present = (left_db >= 0) & (left_db < _DEEP_FADE_DB) & (depth_db >= _DEEP_FADE_DB)
    absent = ~(left_db < NEAR_THRESHOLD_DB) | (depth_db < _DEEP_FADE_CLEAR_DB)
    return Finding(Kind.DEEP_FADE, heard.time_ms[own], present, absent, describe)


def from_sentences(kind: Kind, time_ms: Times, sentences: Sequence[str | None]) -> Finding:
    """For a check that has its own hysteresis: a sentence where the fault is there, else None."""
    present = np.array([sentence is not None for sentence in sentences], bool)
    return Finding(kind, time_ms, present, ~present, lambda row: sentences[row] or "")


def below_design(
    clear: Estimates, direction: Direction, expected: Expectation, tolerance_db: float
) -> Finding:
    shortfall_db = margins.shortfall_db(clear.rsl_dbm, clear.loss_db, expected)

    def describe(row: int) -> str:
        design_dbm = margins.number(expected.design_rsl_dbm)
        at_power = " at design power" if expected.has_power_reserve else ""
        tsl_dbm = clear.rsl_dbm[row] + clear.loss_db[row]
        held_back_db = margins.number(expected.design_tx_dbm) - tsl_dbm
        advice = "Check alignment, feeders, radomes and the path, or correct the design."
        if not expected.has_power_reserve and held_back_db >= _NOTABLE_DB:
            advice = (
                f"End {direction.sender} transmits {held_back_db:.1f} dB under its design power: "
                "check its setting, or set atpc in the link file if it uses power control."
            )
        return (
            f"The clear-sky level{at_power} is {design_dbm - shortfall_db[row]:.1f} dBm, "
            f"{shortfall_db[row]:.1f} dB under the design of {design_dbm:.1f} dBm. "
            f"{_since(clear, row)}{advice}"
        )

    present = shortfall_db - _doubt_db(clear, expected) > tolerance_db + _ROUNDING_DB
    absent = shortfall_db <= max(tolerance_db - _DESIGN_CLEAR_DB, tolerance_db / 2) + _ROUNDING_DB
    absent |= expected.design_rsl_dbm is None
    return Finding(Kind.BELOW_DESIGN, clear.time_ms, present, absent, describe)


def margin_short(clear: Estimates, expected: Expectation) -> Finding:
    margin_db = margins.clear_sky_margin_db(clear.rsl_dbm, clear.loss_db, expected)
    required_db = margins.number(expected.required_margin_db)

    def describe(row: int) -> str:
        design_db = margins.number(expected.design_margin_db)
        advice = "Check alignment, feeders and transmit power."
        if design_db < required_db:
            advice = f"The design gives only {design_db:.1f} dB, so the link needs a new design."
        elif not np.isnan(design_db):
            advice = f"The design gives {design_db:.1f} dB. {advice}"
        return (
            f"The clear-sky margin is {margin_db[row]:.1f} dB, {required_db - margin_db[row]:.1f} "
            f"dB short of the {required_db:.1f} dB that {expected.availability_target_pct:.10g} % "
            f"availability needs. {_since(clear, row)}{advice}"
        )

    # No doubt is due to a link that would be short even at its design level.
    at_best_db = np.fmin(
        margin_db + _doubt_db(clear, expected), margins.number(expected.design_margin_db)
    )
    present = (margin_db < required_db) & (at_best_db < required_db)
    absent = margin_db >= required_db + _MARGIN_CLEAR_DB
    absent |= expected.required_margin_db is None or expected.threshold_dbm is None
    return Finding(Kind.MARGIN_SHORT, clear.time_ms, present, absent, describe)


def _since(clear: Estimates, row: int) -> str:
    change = clear.changes[row]
    if change is None or change.size_db < 0:
        return ""
    return f"It has been lower since about {format_time(change.onset_bin * BIN_MS)}. "


def _doubt_db(clear: Estimates, expected: Expectation) -> Floats:
    return clear.loss_doubt_db if expected.has_power_reserve else clear.rsl_doubt_db
