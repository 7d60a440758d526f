"""Verify links against their designs, and accept them."""

import json
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from monitor.compare.acceptance.assess import EARLIER_MS, Assessment, Samples, assess
from monitor.compare.acceptance.findings import Verdict
from monitor.compare.pairing import samples_of
from monitor.inventory.revisions import Link, Revision, contradicts
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.readings import State
from monitor.model.reference import Pin
from monitor.model.times import (
    DAY_MS,
    EARLIEST_MS,
    HOUR_MS,
    LATEST_MS,
    SECOND_MS,
    format_time,
    now_ms,
)
from monitor.operations.fleet import Fleet
from monitor.operations.references import pin_references
from monitor.operations.verification import Accepted, Verification, verification_of
from monitor.operations.windows import read_for_pairing
from monitor.store import acceptances, history, links
from monitor.store.database import Transaction

_LONGEST_DAYS = 31
_NOTED_SILENCE_MS = 2 * HOUR_MS
_MOST_TOLERANCE_DB = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    from_ms: int | None = None
    to_ms: int | None = None
    tolerance_db: float | None = None  # None: that of the below_design alert

    def __post_init__(self) -> None:
        if self.tolerance_db is not None and not 0 < self.tolerance_db <= _MOST_TOLERANCE_DB:
            raise InputError(
                f"The tolerance must be over 0 and at most {_MOST_TOLERANCE_DB} dB, "
                f"not {self.tolerance_db:g}."
            )


@dataclass(frozen=True, slots=True)
class Verified:
    """The result, with the samples and the design behind it."""

    result: Verification
    assessment: Assessment
    revision: Revision
    end_ms: int | None  # just after the last level


def roll_out(fleet: Fleet, region: str | None = None, after: str | None = None) -> list[str]:
    """The ids of all links, or of a region's, in order."""
    by_id, today_ms = fleet.inventory().by_id, now_ms()
    ids = list(by_id)
    if region is not None:
        regions = {id_: by_id[id_].revision_at(today_ms).design.region or "" for id_ in ids}
        ids = [id_ for id_ in ids if regions[id_].casefold() == region.strip().casefold()]
        if not ids:
            known = sorted(filter(None, set(regions.values())))
            hint = f"Known: {', '.join(known[:20])}." if known else "No link has a region."
            raise InputError(f"No link is in region {region[:200]!r}. {hint}")
    return ids[bisect_right(ids, after) :] if after else ids


def verify_link(fleet: Fleet, link_id: str, terms: Terms) -> Verified:
    link = fleet.inventory().link(link_id)
    tolerance_db = terms.tolerance_db or fleet.settings.alerts.design_tolerance_db
    with fleet.database.read() as tx:
        last_ms = _last_heard_ms(tx, link.key, terms)
        if last_ms is None:
            revision = link.revision_at(min(now_ms(), terms.to_ms or LATEST_MS))
            from_ms, to_ms, notes = terms.from_ms, terms.to_ms, list[str]()
            found = assess(revision, _read(tx, link, 0, 0), tolerance_db)
        else:
            end_ms = min((last_ms // SECOND_MS + 1) * SECOND_MS, terms.to_ms or LATEST_MS)
            revision, to_ms = link.revision_at(end_ms - 1), terms.to_ms or end_ms
            from_ms, notes = _start(tx, link, terms, end_ms)
            earlier = partial(_read, tx, link, max(from_ms - EARLIER_MS, EARLIEST_MS), from_ms)
            found = assess(revision, _read(tx, link, from_ms, end_ms), tolerance_db, earlier)
            notes += _notes_on_silence(found, last_ms)
        stored, mode_tables = acceptances.newest(tx, link.key), links.read_mode_tables(tx)
    result = verification_of(
        link,
        revision,
        found,
        period_ms=(from_ms, to_ms),
        tolerance_db=tolerance_db,
        notes=notes,
        mode_tables=mode_tables,
    )
    result.accepted = None if stored is None else _accepted(stored)
    return Verified(result, found, revision, None if last_ms is None else last_ms + 1)


def accept_link(fleet: Fleet, link_id: str, terms: Terms, *, force: bool = False) -> Verified:
    """Verify; then store the result and pin the reference, or say in `not_accepted` why not."""
    verified = verify_link(fleet, link_id, terms)
    pins = {
        side.direction: Pin(side.unfaded.rsl_dbm, side.loss_db)
        for side in verified.assessment.sides
        if side.unfaded is not None
    }
    if not pins or verified.end_ms is None:
        return _with(verified, not_accepted="There is no unfaded level to pin as the reference.")
    if not force and (objection := _objection(verified.result)):
        return _with(verified, not_accepted=f"{objection} Force it to accept the link as it is.")
    record = verified.result.model_dump_json(exclude={"accepted", "not_accepted"})
    acceptance = acceptances.Acceptance(now_ms(), verified.result.verdict.value, record)
    key = fleet.inventory().link(link_id).key
    pin_references(
        fleet,
        link_id,
        pins,
        from_ms=verified.end_ms,
        also=lambda tx: acceptances.add(tx, key, acceptance),
    )
    return _with(verified, accepted=_accepted(acceptance))


def _objection(result: Verification) -> str | None:
    if result.verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE):
        return f"The verdict is {result.verdict}."
    if result.provisional:
        return "The verdict is provisional: a reference needs 3 hours of unfaded levels."
    return None


def _with(verified: Verified, **changes: object) -> Verified:
    return replace(verified, result=verified.result.model_copy(update=changes))


def _accepted(stored: acceptances.Acceptance) -> Accepted:
    return Accepted(
        accepted_at=format_time(stored.accepted_at_ms),
        verdict=Verdict(stored.verdict),
        result=json.loads(stored.result_json),
    )


def _last_heard_ms(tx: Transaction, link_key: int, terms: Terms) -> int | None:
    """Failed polls are rows too, but they hold no data."""
    from_ms = terms.from_ms or EARLIEST_MS
    to_ms = LATEST_MS if terms.to_ms is None else terms.to_ms
    for day in reversed(history.days_with_rows(tx, link_key)):
        period = max(from_ms, day * DAY_MS), min(to_ms, (day + 1) * DAY_MS)
        if period[0] >= period[1]:
            continue
        streams = history.read_streams(tx, [link_key], *period)[link_key].values()
        heard_ms = np.concatenate([each.time_ms[each.state <= State.INTERVAL] for each in streams])
        if len(heard_ms):
            return int(heard_ms.max())
    return None


def _start(tx: Transaction, link: Link, terms: Terms, end_ms: int) -> tuple[int, list[str]]:
    """Where the window starts, and what a reader should know about it."""
    first_ms, _ = history.span_ms(tx, link.key) or (end_ms, end_ms)
    from_ms = max(end_ms - DAY_MS, first_ms) if terms.from_ms is None else terms.from_ms
    notes = []
    if (earliest_ms := end_ms - _LONGEST_DAYS * DAY_MS) > from_ms:
        from_ms = max(earliest_ms, first_ms)
        if first_ms < earliest_ms:
            notes.append(f"Only the last {_LONGEST_DAYS} days of the period are verified.")
    judged = link.revision_at(end_ms - 1).prediction
    changes_ms = [
        until_ms
        for _, until_ms, revision in link.periods(from_ms, end_ms)
        if contradicts(revision.prediction, judged)
    ]
    if changes_ms:
        from_ms = changes_ms[-1]
        notes.append("The design changed in the period, so the window starts with the new design.")
    newest = link.revisions[-1]
    if newest.valid_from_ms >= end_ms and contradicts(judged, newest.prediction):
        notes.append(
            f"Another design applies from {format_time(newest.valid_from_ms)}. If it should cover "
            "this window, import it with --correct or --valid-from."
        )
    if any(_maintenance_in(link, from_ms, end_ms)):
        notes.append("Readings during maintenance are left out.")
    return from_ms, notes


def _notes_on_silence(found: Assessment, last_ms: int) -> Iterator[str]:
    for side in found.sides:
        heard_ms = side.samples.time_ms[side.samples.state <= State.INTERVAL]
        if len(heard_ms) and last_ms - heard_ms[-1] > _NOTED_SILENCE_MS:
            yield (
                f"End {side.direction.receiver} gave no reading after {format_time(heard_ms[-1])}, "
                "so its checks tell only of the time before."
            )


def _maintenance_in(link: Link, from_ms: int, to_ms: int) -> Iterator[tuple[int, int]]:
    return (each for each in link.maintenance if each[0] < to_ms and each[1] > from_ms)


def _read(tx: Transaction, link: Link, from_ms: int, to_ms: int) -> Samples:
    streams = read_for_pairing(tx, link.key, from_ms, to_ms)
    found = {each: samples_of(streams, each).between(from_ms, to_ms) for each in Direction}
    for start_ms, end_ms in _maintenance_in(link, from_ms, to_ms):
        found = {
            each: own[(own.time_ms < start_ms) | (own.time_ms >= end_ms)]
            for each, own in found.items()
        }
    return found
