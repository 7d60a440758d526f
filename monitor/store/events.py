"""Fade events. Each belongs to the day on which it starts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields

import sqlalchemy as sa

from monitor.model.ends import Direction
from monitor.model.tally import FadeEvent, Shape
from monitor.model.times import DAY_MS
from monitor.store import statements
from monitor.store.database import Transaction
from monitor.store.statistics_tables import fade_events

_FIELDS = tuple(field.name for field in fields(FadeEvent))
_ROWS_A_QUERY = 2000
_MOST_KEYS_A_QUERY = 500


@dataclass(frozen=True, slots=True)
class LinkEvent:
    link_key: int
    direction: Direction
    event: FadeEvent

    @property
    def place(self) -> tuple[int, int]:
        """Events are listed in falling order of this."""
        return self.event.start_ms, 2 * self.link_key + (self.direction is Direction.B_TO_A)


def save(
    tx: Transaction, link_key: int, days: range, found: Mapping[Direction, Sequence[FadeEvent]]
) -> None:
    """Replace the events of these days."""
    column = fade_events.c
    within = column.start_ms >= days.start * DAY_MS, column.start_ms < days.stop * DAY_MS
    tx.execute(fade_events.delete().where(column.link_key == link_key, *within))
    rows = [
        {name: getattr(event, name) for name in _FIELDS}
        | {"link_key": link_key, "direction": direction.value, "shape": event.shape.value}
        for direction, own in found.items()
        for event in own
    ]
    statements.insert(tx, fade_events, rows)


def newest_first(
    tx: Transaction,
    link_keys: Collection[int],
    from_ms: int,
    to_ms: int,
    least_depth_db: float,
    least_length_ms: float,
) -> Iterator[LinkEvent]:
    """Reads only as far as it is iterated. A loss of signal passes for any depth."""
    column = fade_events.c
    order = column.start_ms, column.link_key, column.direction
    query = sa.select(*order[1:], *column[_FIELDS]).where(
        column.start_ms >= from_ms,
        column.start_ms < to_ms,
        column.length_ms >= least_length_ms,
        (column.depth_db >= least_depth_db) | column.depth_db.is_(None) | (column.no_signal_ms > 0),
    )
    if len(link_keys) <= _MOST_KEYS_A_QUERY:
        query = query.where(column.link_key.in_(list(link_keys)))
    page = query = query.order_by(*(each.desc() for each in order)).limit(_ROWS_A_QUERY)
    while rows := tx.execute(page).all():
        for link_key, direction, *values in rows:
            if link_key in link_keys:
                named = dict(zip(_FIELDS, values, strict=True))
                named["shape"] = Shape(named["shape"])
                yield LinkEvent(link_key, Direction(direction), FadeEvent(**named))
        last = rows[-1]
        place = (sa.literal(getattr(last, each.name), each.type) for each in order)
        page = query.where(sa.tuple_(*order) < sa.tuple_(*place))
