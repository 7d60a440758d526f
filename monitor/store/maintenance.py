"""Maintenance windows."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import sqlalchemy as sa

from monitor.inventory.revisions import Link
from monitor.store.database import Transaction
from monitor.store.duty_tables import maintenance_windows as windows
from monitor.store.tables import link_states


@dataclass(frozen=True, slots=True, kw_only=True)
class Window:
    id: int = 0  # until it is stored
    link_key: int | None
    region: str | None
    from_ms: int
    to_ms: int
    note: str | None

    def covers(self, link: Link) -> bool:
        if self.region is None:
            return self.link_key in (None, link.key)
        # A link that moves to another region keeps the windows that it had.
        region = link.revision_at(self.from_ms).design.region
        return region is not None and region.casefold() == self.region.casefold()


def add(tx: Transaction, window: Window) -> Window:
    values = {name: value for name, value in asdict(window).items() if name != "id"}
    insert = windows.insert().values(values).returning(windows.c.id)
    return replace(window, id=tx.execute(insert).scalar_one())


def every(tx: Transaction) -> list[Window]:
    """In the order in which they were added."""
    return [Window(**row._asdict()) for row in tx.execute(windows.select().order_by(windows.c.id))]


def get(tx: Transaction, window_id: int) -> Window | None:
    row = tx.execute(windows.select().where(windows.c.id == window_id)).first()
    return None if row is None else Window(**row._asdict())


def remove(tx: Transaction, window_id: int) -> None:
    tx.execute(windows.delete().where(windows.c.id == window_id))


def end(tx: Transaction, window_id: int, to_ms: int) -> None:
    tx.execute(windows.update().where(windows.c.id == window_id).values(to_ms=to_ms))


def not_missed_before(tx: Transaction, time_ms: int) -> set[int]:
    """The links that will not be called silent before this time."""
    state = link_states.c
    return set(tx.scalars(sa.select(state.link_key).where(state.silent_at_ms >= time_ms)))


def with_windows(tx: Transaction, links: list[Link]) -> list[Link]:
    by_link: defaultdict[int | None, list[Window]] = defaultdict(list)
    for window in every(tx):
        by_link[window.link_key].append(window)
    if not by_link:
        return links
    return [
        replace(link, maintenance=_joined(by_link[link.key] + by_link[None], link))
        for link in links
    ]


def _joined(candidates: Iterable[Window], link: Link) -> tuple[tuple[int, int], ...]:
    spans: list[tuple[int, int]] = []
    for from_ms, to_ms in sorted((w.from_ms, w.to_ms) for w in candidates if w.covers(link)):
        if spans and from_ms <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], to_ms)
        else:
            spans.append((from_ms, to_ms))
    return tuple(spans)
