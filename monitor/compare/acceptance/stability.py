"""Whether the level holds still. Weather can cause every finding here, so none of them fails."""

import numpy as np

from monitor.compare.acceptance.cause_list import cause
from monitor.compare.acceptance.findings import Cause, Check, Status
from monitor.compare.acceptance.path_checks import MARGINAL_BAND_DB, without_level
from monitor.compare.acceptance.side import Side
from monitor.compare.acceptance.unfaded import BIN_MS, ROUNDING_DB, Track, Unfaded
from monitor.compare.medians import group_medians
from monitor.model.readings import State
from monitor.model.times import HOUR_MS, format_time

_SPREAD_LIMIT_DB = 3.0
_DROP_DB = 4.0
_FAILING_DROP_DB = 2.0  # enough where the level that is left would fail
_DROP_FLAT_DB = 1.0
_DROP_BINS = HOUR_MS // BIN_MS
_DAILY_DIP_DB = 3.0
_DAILY_DIP_DAYS = 3

_Finding = tuple[Status, Cause]


def stability(side: Side, tolerance_db: float) -> tuple[Check, list[Cause]]:
    track, unfaded = side.track, side.unfaded
    if track is None or unfaded is None:
        return without_level("stability", side), []
    spread_db = _spread_db(track, unfaded)
    found = [
        finding
        for finding in (
            _down_at_the_end(side) or _drop_at_the_end(side, track, unfaded, tolerance_db),
            _dropouts(side, track, unfaded),
            _daily_dip(side, track, unfaded),
            _flutter(side, spread_db),
        )
        if finding
    ]
    causes = [each for _, each in found]
    status = found[0][0] if found else Status.PASS
    detail = " ".join(each.evidence for each in causes)
    detail = detail or f"Unfaded, 90 % of levels lie within {spread_db:.1f} dB."
    check = Check("stability", side.direction, status, detail, spread_db, _SPREAD_LIMIT_DB, "dB")
    return check, causes


def _spread_db(track: Track, unfaded: Unfaded) -> float:
    """Around each bin's own median, so that a slow change with temperature is no unrest."""
    around_db = (track.loss_db - track.bin_loss_db[track.bin_of_level])[unfaded.is_unfaded]
    if track.interval_ms > BIN_MS / 3:
        around_db = track.loss_db[unfaded.is_unfaded]
    return round(float(np.ptp(np.quantile(around_db, [0.05, 0.95]))), 2)


def _flutter(side: Side, spread_db: float) -> _Finding | None:
    if spread_db <= _SPREAD_LIMIT_DB:
        return None
    return Status.MARGINAL, cause(
        "sway_or_multipath",
        side.direction,
        f"The level swings by {spread_db:.1f} dB within minutes, even outside fades.",
    )


def _down_at_the_end(side: Side) -> _Finding | None:
    heard = side.samples[side.samples.state <= State.INTERVAL]
    if heard.state[-1] != State.NO_SIGNAL:
        return None
    last_level_ms = heard.time_ms[heard.state != State.NO_SIGNAL][-1]
    return Status.INCONCLUSIVE, cause(
        "no_signal",
        side.direction,
        f"There is no signal from {format_time(last_level_ms)} to the end of the window.",
    )


def _drop_at_the_end(
    side: Side, track: Track, unfaded: Unfaded, tolerance_db: float
) -> _Finding | None:
    """The unfaded part would describe a link that is no longer there."""
    newest_db = float(np.median(track.bin_loss_db[-_DROP_BINS:]))
    drop_db = newest_db - unfaded.loss_db
    is_apart = np.abs(track.bin_loss_db - newest_db) > _DROP_FLAT_DB + ROUNDING_DB
    would_fail = (side.shortfall_db or 0) + drop_db > tolerance_db + MARGINAL_BAND_DB
    least_db = _FAILING_DROP_DB if would_fail else _DROP_DB
    if drop_db < least_db or not is_apart.any() or is_apart[-1]:
        return None
    since_ms = track.bin_start_ms[np.flatnonzero(is_apart)[-1] + 1]
    if track.bin_start_ms[-1] + BIN_MS - since_ms < HOUR_MS:
        return None
    since = format_time(since_ms)
    return Status.INCONCLUSIVE, cause(
        "antenna_moved",
        side.direction,
        f"Since {since} the level has stood {drop_db:.1f} dB lower, and flat. To judge the link as "
        "it is now, verify from that time.",
    )


def _dropouts(side: Side, track: Track, unfaded: Unfaded) -> _Finding | None:
    """Losses of signal between two unfaded levels. Rain fades in and out."""
    lost_ms = side.samples.time_ms[side.samples.state == State.NO_SIGNAL]
    after = np.unique(track.levels.time_ms.searchsorted(lost_ms))
    after = after[(after > 0) & (after < len(track.levels))]
    is_clear = unfaded.is_unfaded & (track.loss_db - unfaded.loss_db < _DROP_DB)
    sudden = after[is_clear[after - 1] & is_clear[after]]
    if not len(sudden):
        return None
    times = "once" if len(sudden) == 1 else f"{len(sudden)} times"
    return Status.MARGINAL, cause(
        "dropouts",
        side.direction,
        f"The signal was lost {times} without a fade, last after "
        f"{format_time(track.levels.time_ms[sudden[-1] - 1])}.",
    )


def _daily_dip(side: Side, track: Track, unfaded: Unfaded) -> _Finding | None:
    hours, loss_db = group_medians(track.bin_start_ms // HOUR_MS, track.bin_loss_db)
    dips_db = {
        hour: float(np.quantile(own, 0.25, method="lower")) - unfaded.loss_db
        for hour in range(24)
        if len(own := loss_db[hours % 24 == hour]) >= _DAILY_DIP_DAYS
    }
    hour = max(dips_db, key=dips_db.__getitem__, default=None)
    # A step in the window lowers every hour alike.
    if hour is None or dips_db[hour] - max(min(dips_db.values()), 0) < _DAILY_DIP_DB:
        return None
    return Status.MARGINAL, cause(
        "daily_dip",
        side.direction,
        f"Day after day, the level dips by {dips_db[hour]:.1f} dB or more around {hour:02}:00 UTC.",
    )
