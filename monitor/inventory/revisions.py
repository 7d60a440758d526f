"""A link's designs through time."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

from monitor.inventory.design import LinkDesign
from monitor.inventory.prediction import LinkPrediction
from monitor.model.ends import Direction
from monitor.model.reference import ReferenceChange
from monitor.model.times import EARLIEST_MS, LATEST_MS


@dataclass(frozen=True, slots=True)
class Revision:
    valid_from_ms: int  # EARLIEST_MS for the first, which also covers all earlier history
    design: LinkDesign
    prediction: LinkPrediction


@dataclass(frozen=True, slots=True)
class Link:
    key: int
    id: str
    revisions: tuple[Revision, ...]  # oldest first
    retired: bool = False
    references: tuple[ReferenceChange, ...] = ()  # oldest first
    maintenance: tuple[tuple[int, int], ...] = ()  # (from_ms, to_ms), in order and apart

    def revision_at(self, time_ms: int) -> Revision:
        return next(
            (each for each in reversed(self.revisions) if each.valid_from_ms <= time_ms),
            self.revisions[0],
        )

    def periods(
        self, from_ms: int = EARLIEST_MS, to_ms: int = LATEST_MS
    ) -> Iterator[tuple[int, int, Revision]]:
        """Split a period wherever the design changes."""
        ends_ms = [*(each.valid_from_ms for each in self.revisions[1:]), LATEST_MS]
        for revision, end_ms in zip(self.revisions, ends_ms, strict=True):
            start_ms, end_ms = max(from_ms, revision.valid_from_ms), min(to_ms, end_ms)
            if start_ms < end_ms:
                yield start_ms, end_ms, revision


def contradicts(old: LinkPrediction, new: LinkPrediction) -> bool:
    """Whether a figure that was known has changed.

    If none has, the new design only renames or completes the old one, and describes the same
    installation.
    """
    for direction in Direction:
        before, after = old.expectation(direction), new.expectation(direction)
        known = {
            figure.name: getattr(before, figure.name)
            for figure in fields(before)
            if figure.name != "unknown" and getattr(before, figure.name) is not None
        }
        # These two always have a value, and mean nothing until there is a figure to use them.
        if before.required_margin_db is None:
            del known["availability_target_pct"]
        if before.design_rsl_dbm is None and before.threshold_dbm is None:
            del known["has_power_reserve"]
        if any(getattr(after, name) != value for name, value in known.items()):
            return True
    return False


def judges_alike(old: LinkPrediction, new: LinkPrediction) -> bool:
    return all(old.expectation(direction) == new.expectation(direction) for direction in Direction)
