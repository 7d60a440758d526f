"""A link's measured margins beside its design."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from monitor.compare import margins
from monitor.compare.erosion.sentences import crossing_ms
from monitor.compare.margins import number
from monitor.compare.pairing import newest_tsl_dbm
from monitor.compare.watch import silent_after_ms
from monitor.inventory.design import Method
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation
from monitor.model.observation import Change, LastNumbers, LastReading, Observation
from monitor.model.readings import State
from monitor.model.reference import Source
from monitor.model.series import Stream
from monitor.model.times import FUTURE_AFTER_MS, format_time, now_ms
from monitor.operations.alerts import AlertView, Marks, view_of
from monitor.operations.fleet import Fleet
from monitor.operations.views import Page, rounded, time_or_none
from monitor.store import alerts, judging, last_readings

_NO_REFERENCE = (
    "There is no reference yet. One is learnt in four days, or pinned by `verify --accept`."
)


class ReferenceStatus(BaseModel):
    loss_db: float | None  # one of these two is set: the level stands in where there is no TSL
    rsl_dbm: float | None
    source: Source
    since: str
    change: Change | None  # a lasting change from the reference, while it stands
    onset: str | None
    trend_db_a_month: float | None  # positive while the margin falls
    trend_uncertainty_db_a_month: float | None  # half of a 95 % interval
    required_margin_crossed_on: str | None  # the date that a significant trend points to


class DirectionStatus(BaseModel):
    time: str | None
    stale: bool  # the values are the last known ones, and no longer current
    no_signal: bool
    rsl_dbm: float | None
    tsl_dbm: float | None
    modulation: str | None
    snr_db: float | None
    margin_db: float | None
    margin_is_lower_bound: bool  # power control is declared, and the unused power is unknown
    clear_sky_rsl_dbm: float | None
    clear_sky_margin_db: float | None
    design_rsl_dbm: float | None
    design_margin_db: float | None
    required_margin_db: float | None
    erosion_db: float | None
    reference: ReferenceStatus | None
    unknown: dict[str, str]  # for each null above, the reason


class LinkStatus(BaseModel):
    id: str
    name: str | None
    region: str | None
    method: Method  # behind the required margins
    directions: dict[Direction, DirectionStatus]
    alerts: list[AlertView]  # the open ones


def list_links(
    fleet: Fleet, *, cursor: str | None = None, limit: int | None = None
) -> Page[LinkStatus]:
    """In the order of their ids. The cursor is the last id of the page before."""
    by_id = fleet.inventory().by_id
    ids = list(by_id)
    ids = ids[bisect_right(ids, cursor) :] if cursor else ids
    items = statuses_of(fleet, [by_id[id_] for id_ in ids[:limit]])
    return Page(items=items, next=items[-1].id if len(ids) > len(items) else None)


def statuses_of(fleet: Fleet, links: Sequence[Link]) -> list[LinkStatus]:
    keys, today_ms = [link.key for link in links], now_ms()
    least_ms = silent_after_ms(fleet.settings.alerts)
    with fleet.database.read() as tx:
        observations = judging.read_observations(tx, keys)
        newest = last_readings.read(tx, keys)
        open_alerts = alerts.open_by_link(tx, keys)
        marks = Marks(tx, [alert for own in open_alerts.values() for alert in own])
    statuses = []
    for link in links:
        revision, own_alerts = link.revision_at(today_ms), open_alerts[link.key]
        directions = {}
        for direction in Direction:
            seen = observations.get(link.key, {}).get(direction) or Observation()
            ends = (
                newest.get((link.key, Stream.readings_at(end)))
                for end in (direction.receiver, direction.sender)
            )
            seen = _with_newest(seen, *ends)
            stale = is_stale(today_ms - number(seen.time_ms), fresh_for_ms(seen, least_ms))
            expected = revision.prediction.expectation(direction)
            directions[direction] = _direction_status(seen, expected, direction, stale=stale)
        statuses.append(
            LinkStatus(
                id=link.id,
                name=revision.design.name,
                region=revision.design.region,
                method=revision.prediction.method,
                directions=directions,
                alerts=[view_of(alert, link.id, marks) for alert in own_alerts],
            )
        )
    return statuses


def _with_newest(
    seen: Observation, own: LastReading | None, far: LastReading | None
) -> Observation:
    if own is None or own.time_ms < (seen.time_ms or 0):
        return seen
    sent = LastNumbers._make(number(getattr(far, name, None)) for name in LastNumbers._fields)
    tsl_dbm = newest_tsl_dbm(own.time_ms, number(seen.time_ms), number(seen.tsl_dbm), sent)
    return replace(
        seen,
        time_ms=own.time_ms,
        state=State(own.state),
        rsl_dbm=own.rsl_dbm,
        tsl_dbm=rounded(tsl_dbm),
        snr_db=own.snr_db,
        modulation=own.modulation,
    )


def fresh_for_ms(seen: Observation, least_ms: int) -> float:
    """The age past which a direction's newest values are stale."""
    return -math.inf if seen.is_silent else seen.fresh_for_ms or least_ms


def is_stale(age_ms: Any, fresh_for_ms: Any) -> Any:
    """For numbers or arrays. A value dated in the future is of unknown age."""
    return (age_ms > fresh_for_ms) | (age_ms < -FUTURE_AFTER_MS)


def _direction_status(
    seen: Observation, expected: Expectation, direction: Direction, *, stale: bool
) -> DirectionStatus:
    rsl_dbm, tsl_dbm = number(seen.rsl_dbm), number(seen.tsl_dbm)
    margin_db = rounded(margins.margin_db(rsl_dbm, tsl_dbm, expected))
    clear_sky = number(seen.clear_sky_rsl_dbm), number(seen.clear_sky_loss_db)
    clear_margin_db = margins.clear_sky_margin_db(*clear_sky, expected)
    reserve_db = rounded(margins.power_reserve_db(tsl_dbm, expected))
    status = DirectionStatus(
        time=time_or_none(seen.time_ms),
        stale=stale,
        no_signal=seen.state is State.NO_SIGNAL,
        rsl_dbm=seen.rsl_dbm,
        tsl_dbm=seen.tsl_dbm,
        modulation=seen.modulation,
        snr_db=seen.snr_db,
        margin_db=margin_db,
        margin_is_lower_bound=margin_db is not None and reserve_db is None,
        clear_sky_rsl_dbm=rounded(seen.clear_sky_rsl_dbm),
        clear_sky_margin_db=rounded(clear_margin_db),
        design_rsl_dbm=expected.design_rsl_dbm,
        design_margin_db=expected.design_margin_db,
        required_margin_db=expected.required_margin_db,
        erosion_db=seen.erosion.erosion_db if seen.erosion else None,
        reference=_reference_status(seen, clear_margin_db - number(expected.required_margin_db)),
        unknown={},
    )
    reasons = _reasons(seen, expected, direction)
    status.unknown = {name: why for name, why in reasons.items() if getattr(status, name) is None}
    return status


def _reference_status(seen: Observation, spare_db: float) -> ReferenceStatus | None:
    if (erosion := seen.erosion) is None:
        return None
    pace = erosion.trend_db_a_month, erosion.trend_uncertainty_db_a_month
    due_ms = crossing_ms(seen.time_ms or 0, spare_db, *pace)
    return ReferenceStatus(
        loss_db=rounded(erosion.reference_db) if erosion.basis == "loss" else None,
        rsl_dbm=rounded(-erosion.reference_db) if erosion.basis == "level" else None,
        source=erosion.reference_source,
        since=format_time(erosion.reference_ms),
        change=erosion.change,
        onset=time_or_none(erosion.onset_ms),
        trend_db_a_month=pace[0],
        trend_uncertainty_db_a_month=pace[1],
        required_margin_crossed_on=None if due_ms is None else format_time(due_ms)[:10],
    )


def _reasons(seen: Observation, expected: Expectation, direction: Direction) -> dict[str, str]:
    """Why each value would be unknown, if it is."""
    receiver, sender = direction.receiver, direction.sender
    no_level = {
        None: f"No reading from end {receiver} yet. "
        + (seen.failure or f"Set {receiver}_host, publish to MQTT, or import history."),
        State.NO_SIGNAL: f"End {receiver} reports no signal.",
        State.INTERVAL: "The last record holds only an interval's lowest and highest level.",
    }.get(seen.state)
    no_threshold = expected.unknown.get("threshold_dbm") if expected.threshold_dbm is None else None
    no_clear_sky = "It is known once the level has been steady for half an hour."
    if seen.clear_sky_rsl_dbm is not None:
        no_clear_sky = (
            f"The link has power control, so this needs {sender}_tx_dbm in the link file and "
            f"half an hour of TSL from end {sender}."
        )
    never = no_level if seen.state is None else None
    return {
        **{
            name: why
            for name, why in expected.unknown.items()
            if name in DirectionStatus.model_fields
        },
        "time": no_level or "",
        "rsl_dbm": no_level or "",
        "tsl_dbm": never or f"End {sender} gave no transmit level within 90 s of this reading.",
        "modulation": no_level or f"End {receiver} does not report it.",
        "snr_db": no_level or f"End {receiver} does not report it.",
        "margin_db": no_level or no_threshold or "",
        "clear_sky_rsl_dbm": never or no_clear_sky,
        "clear_sky_margin_db": never or no_threshold or no_clear_sky,
        "reference": never or _NO_REFERENCE,
        "erosion_db": never or (no_clear_sky if seen.erosion else _NO_REFERENCE),
    }
