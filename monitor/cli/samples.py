"""`samples import`, `export` and `discard-future`."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from monitor.cli import reading
from monitor.cli.change_log import logged
from monitor.cli.context import ConfigOption, open_file, open_fleet, settings_for
from monitor.cli.exporting import ExportArgument, deliver, format_of
from monitor.cli.output import JsonOption, make_console, print_json, print_notes
from monitor.cli.reading import flag

if TYPE_CHECKING:
    from monitor.operations.imports import HistoryImported
    from monitor.operations.misdated import FutureRows

app = typer.Typer(help="Import and export history.", no_args_is_help=True)

_LACKING = "For a file that has no column for it."


@app.command("import")
def import_samples(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="A history file: CSV, XLSX, YAML, JSON or NetCDF.")],
    dry_run: reading.DryRun = False,
    timezone: Annotated[
        str | None, flag("--timezone", "ZONE", "Of times without a zone, such as Europe/Rome.")
    ] = None,
    date_order: Annotated[
        str | None, flag("--date-order", "ORDER", "day-first, month-first or year-first.")
    ] = None,
    interval_start: Annotated[
        int | None,
        typer.Option(
            metavar="MINUTES",
            min=0,
            max=60,
            help="Times mark the start of intervals this long.",
            rich_help_panel="Reading the file",
        ),
    ] = None,
    column: reading.Columns = None,
    objects: Annotated[
        list[str] | None,
        flag("--object", "THEIRS=LINK/END", "Which link and end a name means. Repeatable."),
    ] = None,
    mapping: reading.Mapping = None,
    save_mapping: reading.SaveMapping = None,
    link: Annotated[str | None, flag("--link", "ID", _LACKING)] = None,
    direction: Annotated[str | None, flag("--direction", "a_to_b|b_to_a", _LACKING)] = None,
    end: Annotated[str | None, flag("--end", "a|b", _LACKING)] = None,
    time: Annotated[str | None, flag("--time", "TIME", _LACKING)] = None,
    skip_unknown_links: Annotated[
        bool, typer.Option("--skip-unknown-links", help="Pass over the rows of other links.")
    ] = False,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Check a history file, store it, then judge it. Importing a file twice changes nothing."""
    from monitor.cli.import_progress import ImportProgress
    from monitor.collect.history.options import history_options
    from monitor.files.options import file_options
    from monitor.operations.imports import import_history

    names = reading.name_mapping(mapping, column, objects)
    options = history_options(
        file_options(names.columns, sheet, encoding, decimal),
        names.objects,
        timezone=timezone,
        date_order=date_order,
        interval_start_min=interval_start,
        time=time,
        link=link,
        direction=direction,
        end=end,
        skip_unknown_links=skip_unknown_links,
    )
    with (
        _seekable(file) as stream,
        open_fleet(settings_for(ctx, config)) as fleet,
        ImportProgress(stream) as progress,
    ):
        result = import_history(
            fleet, stream, progress, name=file.name, options=options, dry_run=dry_run
        )
    reading.save_mapping(save_mapping, names)
    if as_json:
        print_json(result)
    else:
        _print_import(result)


@app.command("export")
def export_samples(
    ctx: typer.Context,
    file: ExportArgument = None,
    link: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Repeatable.", show_default="all links")
    ] = None,
    from_: Annotated[str | None, typer.Option("--from", metavar="TIME", help="Inclusive.")] = None,
    to: Annotated[str | None, typer.Option(metavar="TIME", help="Exclusive.")] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Write a history file with every row as it is stored, as CSV or JSON."""
    from monitor.operations import exports
    from monitor.operations.views import read_period

    kind, period = format_of(file, ("csv", "json"), as_json=as_json), read_period(from_, to)
    with open_fleet(settings_for(ctx, config)) as fleet:
        deliver(exports.export_samples(fleet, kind, link or [], *period), file, as_json=as_json)


@app.command("discard-future")
@partial(logged, only_with="yes")
def discard_future(
    ctx: typer.Context,
    yes: Annotated[bool, typer.Option("--yes", help="Delete them. Else only count them.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """After a clock ran ahead: delete the readings that it dated in the future."""
    from rich.progress import Progress

    from monitor.operations.misdated import discard_future_rows, find_future_rows

    with open_fleet(settings_for(ctx, config)) as fleet:
        if yes:
            with Progress(console=make_console(stderr=True), transient=True) as bars:
                task = bars.add_task("Judging again", total=None)
                found = discard_future_rows(
                    fleet, lambda done, total: bars.update(task, completed=done, total=total)
                )
        else:
            found = find_future_rows(fleet)
    if as_json:
        print_json(found)
    else:
        _print_future(found)


def _print_future(found: "FutureRows") -> None:
    print(f"This machine's time is {found.now}.")
    if not found.links:
        print("No reading is dated in the future.")
        return
    print(f"Dated later, up to {found.last_time}: {found.rows:,} rows. Links: {found.links:,}.")
    if found.discarded:
        print("They are deleted, and the links are judged again. Restart the service.")
    else:
        print(
            f"If that time is right, delete them with --yes. To keep a copy, first run "
            f"`fadewatch samples export FILE --from {found.now}`."
        )


@contextmanager
def _seekable(path: Path) -> Iterator[BinaryIO]:
    """A file may be read twice, which a pipe cannot be."""
    with open_file(path) as stream:
        if stream.seekable():
            yield stream
            return
        with TemporaryFile() as copy:
            shutil.copyfileobj(stream, copy)
            copy.seek(0)
            yield copy


def _print_import(result: "HistoryImported") -> None:
    if result.dry_run:
        file = result.file
        reading.print_understanding(file)
        reading.print_some(["Name in the file", "Link"], list(file.objects.items()))
        facts = {"Layout": file.layout, "Dates": file.date_order, "Local times": file.timezone}
        print(" ".join(f"{name}: {fact}." for name, fact in facts.items() if fact))
    print_notes("Rejected: ", result.problems)
    if result.rejected > len(result.problems):
        print_notes("Rejected: ", [f"… and {result.rejected - len(result.problems):,} more rows"])
    print_notes("Warning: ", result.warnings)
    print(
        f"Rows: {result.imported:,} imported, {result.duplicates:,} duplicates, "
        f"{result.rejected:,} rejected."
    )
    if result.links:
        print(f"Links: {result.links:,}, from {result.first_time} to {result.last_time}.")
    if result.without_level:
        print(f"{result.without_level:,} imported rows are empty or placeholders: no reading.")
    if result.dry_run:
        print(reading.NOTHING_STORED)
