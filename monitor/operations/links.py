"""Add, revise and retire links."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from monitor.collect.snmp.targets import SnmpTarget, check_targets
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import read_links
from monitor.inventory.map_files import with_map_files
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Link, Revision, contradicts, judges_alike
from monitor.model.alerts import Origin
from monitor.model.ends import Direction, End
from monitor.model.errors import ConflictError, InputError
from monitor.model.times import EARLIEST_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.replay import replay_waiting
from monitor.store import alerts, judging, links
from monitor.store.database import Transaction


class LinksSaved(BaseModel):
    created: int = 0
    revised: int = 0  # a figure changed, so a new revision starts
    updated: int = 0  # changed in place: renamed, completed or corrected
    unchanged: int = 0
    warnings: list[str] = []


def import_links(
    fleet: Fleet,
    data: bytes,
    name: str,
    *,
    valid_from_ms: int | None = None,
    correct: bool = False,
    itu_maps: Path | None = None,
) -> LinksSaved:
    """Links that the file does not name are left alone."""
    link_file = read_links(data, name)
    designs = with_map_files(link_file.designs, itu_maps) if itu_maps else link_file.designs
    saved = save_designs(fleet, designs, valid_from_ms=valid_from_ms, correct=correct)
    saved.warnings[:0] = map(str, link_file.warnings)
    return saved


def save_designs(
    fleet: Fleet,
    designs: Sequence[LinkDesign],
    *,
    valid_from_ms: int | None = None,
    correct: bool = False,
    only_new: bool = False,
) -> LinksSaved:
    """Save all of the designs or none. `correct` overwrites the revision in force at the date."""
    if valid_from_ms is not None and valid_from_ms <= EARLIEST_MS:
        raise InputError("A design cannot start in 1970 or before. To replace one, use `correct`.")
    with fleet.database.read() as tx:
        mode_tables = links.read_mode_tables(tx)
    predictions = predict_links(designs, mode_tables)
    offered = [Revision(EARLIEST_MS, *pair) for pair in zip(designs, predictions, strict=True)]
    with fleet.database.write() as tx:
        change = _Change(fleet, tx)
        for revision in offered:
            if only_new and revision.design.id in fleet.inventory().by_id:
                raise ConflictError(f"Link {revision.design.id!r} exists. Replace it with PUT.")
            change.offer(revision, valid_from_ms, correct=correct)
        change.write()
    replay_waiting(fleet, change.judge_again_ms)
    change.saved.warnings = [
        f"{each.design.id}: {warning}" for each in offered for warning in each.prediction.warnings
    ]
    targets = [target for design in designs for target in snmp_targets(design)]
    change.saved.warnings += check_targets(targets, fleet.settings.snmp)
    return change.saved


def retire_link(fleet: Fleet, link_id: str) -> None:
    """Stop watching a link. Its history stays, and returns when the id is imported again."""
    with fleet.database.write() as tx:
        version = links.begin_change(tx)
        key = fleet.inventory().link(link_id).key
        links.mark_changed(tx, [key], version, retired=True)
        still_open = alerts.open_by_link(tx, [key])[key]
        for alert in still_open:
            alert.cleared_at_ms = max(now_ms(), alert.raised_at_ms)
        alerts.save(tx, still_open)
        judging.stop_waiting_for(tx, key)


def snmp_targets(design: LinkDesign) -> list[SnmpTarget]:
    options = ("host", "profile", "credential", "carrier")
    return [
        SnmpTarget(link=design.id, end=end, **{o: getattr(design, f"{end}_{o}") for o in options})
        for end in End
        if getattr(design, f"{end}_host")
    ]


class _Change:
    """One transaction's worth of changes to the inventory."""

    def __init__(self, fleet: Fleet, tx: Transaction) -> None:
        self._tx, self._version, self._now_ms = tx, links.begin_change(tx), now_ms()
        self._known = {link.id: link for link in fleet.inventory().by_key.values()}
        self._new: list[Revision] = []
        self._revisions: dict[int, Revision] = {}
        self.judge_again_ms: dict[int, int] = {}
        self.saved = LinksSaved()

    def offer(self, offered: Revision, valid_from_ms: int | None, *, correct: bool) -> None:
        link = self._known.get(offered.design.id)
        if link is None:
            self._new.append(offered)
            self.saved.created += 1
            return
        start_ms = self._now_ms if valid_from_ms is None else valid_from_ms
        current = link.revision_at(start_ms)
        if _adds_nothing(offered, current):
            self._restore(link, current)
            return
        alike = judges_alike(current.prediction, offered.prediction)
        is_news = valid_from_ms is not None or contradicts(current.prediction, offered.prediction)
        if correct or not is_news:
            start_ms = current.valid_from_ms
            self.saved.updated += 1
        else:
            self.saved.revised += 1
        self._revisions[link.key] = Revision(start_ms, offered.design, offered.prediction)
        if start_ms < self._now_ms and not alike:
            self.judge_again_ms[link.key] = start_ms

    def write(self) -> None:
        links.mark_changed(self._tx, self._revisions, self._version, retired=False)
        keys = links.add(self._tx, [each.design.id for each in self._new], self._version)
        self._revisions |= {keys[each.design.id]: each for each in self._new}
        links.save_revisions(self._tx, self._revisions, self._now_ms)
        judging.request(self._tx, self.judge_again_ms, Origin.HISTORY)

    def _restore(self, link: Link, current: Revision) -> None:
        if link.retired:
            self._revisions[link.key] = current
            self.saved.updated += 1
        else:
            self.saved.unchanged += 1


def _adds_nothing(offered: Revision, current: Revision) -> bool:
    """The same design keeps its stored climate, even where the maps are no longer installed."""

    def is_predicted(revision: Revision) -> bool:
        return revision.prediction.expectation(Direction.A_TO_B).required_margin_db is not None

    return offered.design == current.design and (
        offered.prediction == current.prediction
        or (is_predicted(current) and not is_predicted(offered))
    )
