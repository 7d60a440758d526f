"""Mode tables: the examples, and the user's own."""

from monitor.files.options import FileOptions
from monitor.inventory.mode_file import read_modes
from monitor.inventory.modes import ModeTable, example_mode_tables
from monitor.model.errors import NotFoundError
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.link_changes import Plan
from monitor.operations.links import LinksPreview, LinksSaved, outcome, predicted, save_designs
from monitor.store import links


class ModesSaved(LinksSaved):
    """The counts are of the links that use the tables."""

    tables: list[str]


class ModesPreview(ModesSaved, LinksPreview):
    pass


def list_mode_tables(fleet: Fleet) -> list[ModeTable]:
    with fleet.database.read() as tx:
        tables = example_mode_tables() | links.read_mode_tables(tx)
    return [tables[name] for name in sorted(tables)]


def show_mode_table(fleet: Fleet, name: str) -> ModeTable:
    tables = {table.name: table for table in list_mode_tables(fleet)}
    if name not in tables:
        raise NotFoundError(
            f"There is no mode table {name[:200]!r}. There are: {', '.join(tables)}."
        )
    return tables[name]


def import_mode_tables(
    fleet: Fleet,
    data: bytes,
    name: str,
    *,
    options: FileOptions | None = None,
    dry_run: bool = False,
) -> ModesSaved:
    """Links that use one of the tables get a new revision if their figures change."""
    file = read_modes(data, name, options)
    tables = {table.name: table for table in file.tables}
    if not dry_run:
        with fleet.database.write() as tx:
            links.begin_change(tx)
            links.save_mode_tables(tx, tables.values())
    today_ms, known = now_ms(), fleet.inventory().by_id.values()
    designs = [link.revision_at(today_ms).design for link in known]
    designs = [design for design in designs if design.modes in tables]
    plan = Plan()
    if dry_run:
        offered = predicted(fleet, designs, tables)
        plan.offer(known, offered, [None] * len(offered))
    saved = outcome(fleet, plan, offered) if dry_run else save_designs(fleet, designs)
    saved.warnings[:0] = map(str, file.warnings)
    if dry_run:
        shown = {"file": file.understanding, "changes": plan.changes()}
        return ModesPreview(**dict(saved), **shown, tables=list(tables))
    return ModesSaved(**dict(saved), tables=list(tables))
