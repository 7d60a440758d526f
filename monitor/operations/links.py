"""Add, revise and retire links."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from monitor.collect.snmp.targets import SnmpTarget, check_targets
from monitor.files.options import FileOptions
from monitor.files.understanding import Understanding
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import read_links
from monitor.inventory.map_files import with_map_files
from monitor.inventory.modes import ModeTable
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Revision
from monitor.model.alerts import Origin
from monitor.model.ends import End
from monitor.model.errors import ConflictError
from monitor.model.times import EARLIEST_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.link_changes import LinkChange, Plan
from monitor.operations.replay import replay_waiting
from monitor.store import alerts, judging, links, outbox


class LinksSaved(BaseModel):
    created: int = 0
    revised: int = 0  # a figure changed, so a new revision starts
    updated: int = 0  # changed in place: renamed, completed or corrected
    unchanged: int = 0
    warnings: list[str] = []


class LinksPreview(LinksSaved):
    """What an import would do."""

    dry_run: Literal[True] = True
    file: Understanding
    changes: list[LinkChange]  # links that stay as they are have none


def import_links(
    fleet: Fleet,
    data: bytes,
    name: str,
    *,
    valid_from_ms: int | None = None,
    correct: bool = False,
    itu_maps: Path | None = None,
    options: FileOptions | None = None,
    dry_run: bool = False,
) -> LinksSaved:
    """Links that the file does not name are left alone. A dry run gives a LinksPreview."""
    link_file = read_links(data, name, options)
    designs = with_map_files(link_file.designs, itu_maps) if itu_maps else link_file.designs
    offered = predicted(fleet, designs)
    plan = Plan(valid_from_ms, correct=correct)
    starts_ms = link_file.starts_ms
    if dry_run:
        plan.offer(fleet.inventory().by_key.values(), offered, starts_ms)
    else:
        _save(fleet, plan, offered, starts_ms)
    saved = outcome(fleet, plan, offered)
    saved.warnings[:0] = map(str, link_file.warnings)
    if dry_run:
        return LinksPreview(**dict(saved), file=link_file.understanding, changes=plan.changes())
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
    plan, offered = Plan(valid_from_ms, correct=correct), predicted(fleet, designs)
    _save(fleet, plan, offered, [None] * len(offered), only_new=only_new)
    return outcome(fleet, plan, offered)


def predicted(
    fleet: Fleet, designs: Sequence[LinkDesign], new_tables: Mapping[str, ModeTable] | None = None
) -> list[Revision]:
    with fleet.database.read() as tx:
        mode_tables = links.read_mode_tables(tx) | dict(new_tables or {})
    predictions = predict_links(designs, mode_tables)
    return [Revision(EARLIEST_MS, *pair) for pair in zip(designs, predictions, strict=True)]


def outcome(fleet: Fleet, plan: Plan, offered: Sequence[Revision]) -> LinksSaved:
    latest = {each.design.id: each for each in offered}
    warnings = [
        f"{id_}: {text}" for id_, each in latest.items() for text in each.prediction.warnings
    ]
    targets = [target for each in latest.values() for target in snmp_targets(each.design)]
    warnings += check_targets(targets, fleet.settings.snmp)
    return LinksSaved(**plan.counts, warnings=warnings)


def _save(
    fleet: Fleet,
    plan: Plan,
    offered: Sequence[Revision],
    starts_ms: Sequence[int | None],
    *,
    only_new: bool = False,
) -> None:
    with fleet.database.write() as tx:
        version, inventory = links.begin_change(tx), fleet.inventory()
        for link_id in (each.design.id for each in offered if only_new):
            if link_id in inventory.by_id:
                raise ConflictError(f"Link {link_id!r} exists. Replace it with PUT.")
        plan.offer(inventory.by_key.values(), offered, starts_ms)
        keys = {link.id: link.key for link in inventory.by_key.values()}
        changed = [keys[link_id] for link_id in plan.revisions if link_id in keys]
        links.mark_changed(tx, changed, version, retired=False)
        keys |= links.add(tx, [id_ for id_ in plan.revisions if id_ not in keys], version)
        # Each round takes at most one revision of a link.
        for turn in zip_longest(*plan.revisions.values()):
            by_key = {keys[each.design.id]: each for each in turn if each}
            links.save_revisions(tx, by_key, plan.now_ms)
        judge_again_ms = {keys[id_]: from_ms for id_, from_ms in plan.judge_again_ms.items()}
        judging.request(tx, judge_again_ms, Origin.HISTORY)
    replay_waiting(fleet, judge_again_ms, tells=True)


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
        outbox.note_changes(tx, still_open)
        judging.stop_waiting_for(tx, key)


def snmp_targets(design: LinkDesign) -> list[SnmpTarget]:
    options = ("host", "profile", "credential", "carrier")
    return [
        SnmpTarget(link=design.id, end=end, **{o: getattr(design, f"{end}_{o}") for o in options})
        for end in End
        if getattr(design, f"{end}_host")
    ]
