"""Links, their revisions, and mode tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from monitor.inventory.design import LinkDesign
from monitor.inventory.modes import ModeTable
from monitor.inventory.prediction import LinkPrediction
from monitor.inventory.revisions import Link, Revision
from monitor.model.ends import Direction
from monitor.model.reference import Pin, ReferenceChange
from monitor.store import maintenance, statements
from monitor.store.database import Transaction
from monitor.store.tables import inventory, links, mode_tables, reference_changes, revisions


def inventory_version(tx: Transaction) -> int:
    version: int = tx.execute(sa.select(inventory.c.version)).scalar_one()
    return version


def begin_change(tx: Transaction) -> int:
    """Take the next inventory version. Other changes wait until this transaction ends."""
    tx.execute(inventory.update().values(version=inventory.c.version + 1))
    return inventory_version(tx)


def changed_since(tx: Transaction, version: int) -> list[Link]:
    is_newer = links.c.version > version
    by_link: defaultdict[int, list[Revision]] = defaultdict(list)
    query = sa.select(revisions).join(links).where(is_newer).order_by(revisions.c.valid_from_ms)
    for row in tx.execute(query):
        design = LinkDesign.model_validate_json(row.design_json)
        prediction = LinkPrediction.model_validate_json(row.prediction_json)
        by_link[row.link_key].append(Revision(row.valid_from_ms, design, prediction))
    references = _reference_changes(tx, is_newer)
    changed = [
        Link(
            key=row.link_key,
            id=row.id,
            revisions=tuple(by_link[row.link_key]),
            retired=row.retired,
            references=tuple(references[row.link_key]),
        )
        for row in tx.execute(links.select().where(is_newer))
    ]
    return maintenance.with_windows(tx, changed)


def _reference_changes(
    tx: Transaction, of_links: sa.ColumnElement[bool]
) -> defaultdict[int, list[ReferenceChange]]:
    found = defaultdict(list)
    query = sa.select(reference_changes).join(links).where(of_links)
    for row in tx.execute(query.order_by(reference_changes.c.from_ms)):
        pin = None if row.rsl_dbm is None else Pin(row.rsl_dbm, row.loss_db)
        change = ReferenceChange(Direction(row.direction), row.from_ms, row.source, pin)
        found[row.link_key].append(change)
    return found


def save_reference_changes(tx: Transaction, key: int, changes: Sequence[ReferenceChange]) -> None:
    """The newest action holds: it takes the place of any that applied from a later time."""
    stored = reference_changes.c
    for change in changes:
        own = stored.link_key == key, stored.direction == change.direction.value
        tx.execute(reference_changes.delete().where(*own, stored.from_ms > change.from_ms))
    rows = [
        {
            "link_key": key,
            "direction": change.direction.value,
            "from_ms": change.from_ms,
            "source": change.source,
            "rsl_dbm": change.pin.rsl_dbm if change.pin else None,
            "loss_db": change.pin.loss_db if change.pin else None,
        }
        for change in changes
    ]
    statements.replace(tx, reference_changes, rows)


def add(tx: Transaction, ids: Sequence[str], version: int) -> dict[str, int]:
    """Create links, and return their keys."""
    statements.insert(tx, links, [{"id": id_, "retired": False, "version": version} for id_ in ids])
    query = sa.select(links.c.id, links.c.link_key).where(links.c.version == version)
    return {row.id: row.link_key for row in tx.execute(query)}


def mark_changed(tx: Transaction, keys: Iterable[int], version: int, *, retired: bool) -> None:
    for group in statements.in_groups(keys):
        change = links.update().values(version=version, retired=retired)
        tx.execute(change.where(links.c.link_key.in_(group)))


def save_revisions(tx: Transaction, by_key: dict[int, Revision], recorded_ms: int) -> None:
    rows = [
        {
            "link_key": key,
            "valid_from_ms": revision.valid_from_ms,
            "recorded_ms": recorded_ms,
            "design_json": revision.design.model_dump_json(exclude_none=True),
            "prediction_json": revision.prediction.model_dump_json(),
        }
        for key, revision in by_key.items()
    ]
    statements.replace(tx, revisions, rows)


def lock(tx: Transaction, keys: Iterable[int]) -> None:
    """Be the only one to change these links' chunks, state and alerts until the commit."""
    if tx.dialect.name == "sqlite":
        return  # a write transaction already excludes every other
    for group in statements.in_groups(keys):
        query = sa.select(links.c.link_key).where(links.c.link_key.in_(group))
        tx.execute(query.order_by(links.c.link_key).with_for_update(key_share=True))


def read_mode_tables(tx: Transaction) -> dict[str, ModeTable]:
    rows = tx.execute(mode_tables.select())
    return {row.name: ModeTable.model_validate_json(row.table_json) for row in rows}


def save_mode_tables(tx: Transaction, tables: Iterable[ModeTable]) -> None:
    rows = [{"name": table.name, "table_json": table.model_dump_json()} for table in tables]
    statements.replace(tx, mode_tables, rows)
