"""Work out what offered designs change in the inventory, before anything is written."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel

from monitor.inventory.design import LinkDesign
from monitor.inventory.revisions import Link, Revision, contradicts, judges_alike
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.times import EARLIEST_MS, format_time, now_ms

Kind = Literal["created", "revised", "updated"]


class ValueChange(BaseModel):
    old: str | float | bool | None
    new: str | float | bool | None


class LinkChange(BaseModel):
    id: str
    change: Kind
    valid_from: str | None  # None for a first design, which covers all earlier history
    values: dict[str, ValueChange]  # by column


class Plan:
    def __init__(self, valid_from_ms: int | None = None, *, correct: bool = False) -> None:
        if valid_from_ms is not None and valid_from_ms <= EARLIEST_MS:
            raise InputError(
                "A design cannot start in 1970 or before. To replace one, use `correct`."
            )
        self._valid_from_ms, self._correct, self.now_ms = valid_from_ms, correct, now_ms()
        self._changes: list[tuple[Kind, LinkDesign | None, Revision]] = []
        self.counts: Counter[str] = Counter()
        self.revisions: dict[str, list[Revision]] = {}  # to write, by link id
        self.judge_again_ms: dict[str, int] = {}

    def offer(
        self, links: Iterable[Link], offered: Sequence[Revision], starts_ms: Sequence[int | None]
    ) -> None:
        """A link's designs come oldest first. `starts_ms` has the dates that they bring along."""
        known = {link.id: link for link in links}
        stored = set(known)
        for revision, start_ms in zip(offered, starts_ms, strict=True):
            link_id = revision.design.id
            if (link := known.get(link_id)) is None:
                self._add("created", None, revision)
                known[link_id] = Link(0, link_id, (revision,))
            elif link_id not in stored:
                dated = replace(revision, valid_from_ms=start_ms or self.now_ms)
                self._add("revised", self.revisions[link_id][-1].design, dated)
            elif written := self._revise(link, revision, start_ms):
                by_start = {each.valid_from_ms: each for each in (*link.revisions, written)}
                revisions = tuple(by_start[start] for start in sorted(by_start))
                known[link_id] = replace(link, revisions=revisions, retired=False)

    def changes(self) -> list[LinkChange]:
        return [
            LinkChange(
                id=revision.design.id,
                change=kind,
                valid_from=format_time(start) if (start := revision.valid_from_ms) else None,
                values=_differences(old, revision.design),
            )
            for kind, old, revision in self._changes
        ]

    def _revise(self, link: Link, offered: Revision, own_start_ms: int | None) -> Revision | None:
        stated_ms = self._valid_from_ms if own_start_ms is None else own_start_ms
        start_ms = self.now_ms if stated_ms is None else stated_ms
        current = link.revision_at(start_ms)
        # A dated design keeps the figures of its day, though its mode table has changed since.
        is_past = own_start_ms is not None and current is not link.revisions[-1]
        if _adds_nothing(offered, current) or (is_past and offered.design == current.design):
            if link.retired:
                return self._add("updated", current.design, current)
            self.counts["unchanged"] += 1
            return None
        is_news = stated_ms is not None or contradicts(current.prediction, offered.prediction)
        kind: Kind = "revised"
        if self._correct or not is_news or own_start_ms == current.valid_from_ms:
            kind, start_ms = "updated", current.valid_from_ms
        if start_ms < self.now_ms and not judges_alike(current.prediction, offered.prediction):
            self.judge_again_ms.setdefault(link.id, start_ms)
        return self._add(kind, current.design, replace(offered, valid_from_ms=start_ms))

    def _add(self, kind: Kind, old: LinkDesign | None, revision: Revision) -> Revision:
        self.counts[kind] += 1
        self._changes.append((kind, old, revision))
        self.revisions.setdefault(revision.design.id, []).append(revision)
        return revision


def _differences(old: LinkDesign | None, new: LinkDesign) -> dict[str, ValueChange]:
    before: dict[str, Any] = old.model_dump(mode="json") if old else {"id": new.id}
    return {
        column: ValueChange(old=before.get(column), new=value)
        for column, value in new.model_dump(mode="json").items()
        if value != before.get(column)
    }


def _adds_nothing(offered: Revision, current: Revision) -> bool:
    """The same design keeps its stored climate, even where the maps are no longer installed."""

    def is_predicted(revision: Revision) -> bool:
        return revision.prediction.expectation(Direction.A_TO_B).required_margin_db is not None

    return offered.design == current.design and (
        offered.prediction == current.prediction
        or (is_predicted(current) and not is_predicted(offered))
    )
