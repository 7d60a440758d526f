"""All that is known of one link: its status, its designs, and what its margin is worth."""

from typing import Any, Literal

from pydantic import BaseModel

from monitor.inventory.modes import ModeTable
from monitor.inventory.outage import availability_at_margin_pct
from monitor.inventory.remedies import remedies_for
from monitor.inventory.results import LinkPrediction, Remedy
from monitor.inventory.revisions import Revision
from monitor.model.ends import Direction
from monitor.model.times import EARLIEST_MS, format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.status import DirectionStatus, LinkStatus, statuses_of
from monitor.store import links


class RevisionView(BaseModel):
    valid_from: str | None  # null for the first, which covers all earlier history
    design: dict[str, Any]


class Outlook(BaseModel):
    """The availability that a direction's margin gives and, if that is short, the remedies."""

    basis: Literal["measured", "design"]  # the clear-sky margin, once there is one
    margin_db: float | None
    availability_pct: float | None
    remedies: list[Remedy]


class LinkDetail(LinkStatus):
    design: dict[str, Any]
    prediction: LinkPrediction
    outlook: dict[Direction, Outlook]
    revisions: list[RevisionView]


def show_link(fleet: Fleet, link_id: str) -> LinkDetail:
    link = fleet.inventory().link(link_id)
    current, (status,) = link.revision_at(now_ms()), statuses_of(fleet, [link])
    with fleet.database.read() as tx:
        mode_tables = links.read_mode_tables(tx)
    return LinkDetail(
        **dict(status),
        design=_revision_view(current).design,
        prediction=current.prediction,
        outlook={
            direction: _outlook(current, direction, own, mode_tables)
            for direction, own in status.directions.items()
        },
        revisions=[_revision_view(each) for each in link.revisions],
    )


def _revision_view(revision: Revision) -> RevisionView:
    is_first = revision.valid_from_ms == EARLIEST_MS
    return RevisionView(
        valid_from=None if is_first else format_time(revision.valid_from_ms),
        design=revision.design.model_dump(mode="json", exclude_none=True),
    )


def _outlook(
    revision: Revision,
    direction: Direction,
    status: DirectionStatus,
    mode_tables: dict[str, ModeTable],
) -> Outlook:
    measured_db, prediction = status.clear_sky_margin_db, revision.prediction
    margin_db = status.design_margin_db if measured_db is None else measured_db
    return Outlook(
        basis="design" if measured_db is None else "measured",
        margin_db=margin_db,
        availability_pct=(
            None
            if margin_db is None
            else availability_at_margin_pct(prediction, direction, margin_db)
        ),
        remedies=remedies_for(
            revision.design, prediction, direction, margin_db=measured_db, mode_tables=mode_tables
        ),
    )
