"""`links import`, `export`, `list`, `show` and `delete`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import reading, status_text
from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.exporting import ExportArgument, deliver, format_of
from monitor.cli.output import JsonOption, make_console, print_json, print_notes
from monitor.cli.predict import ItuMapsOption

app = typer.Typer(help="Import links, and see their margins.", no_args_is_help=True)

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The link's id.")]
_WARNINGS_SHOWN = 20


@app.command("import")
def import_links(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="A link file: CSV, XLSX, YAML, JSON or NetCDF.")],
    valid_from: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When changed designs start.", show_default="now"),
    ] = None,
    correct: Annotated[
        bool,
        typer.Option(
            "--correct", help="The stored design was wrong: overwrite it, and judge again."
        ),
    ] = False,
    itu_maps: ItuMapsOption = None,
    dry_run: reading.DryRun = False,
    column: reading.Columns = None,
    mapping: reading.Mapping = None,
    save_mapping: reading.SaveMapping = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add or change the links of a file: all of them, or none if a cell is bad."""
    from monitor.files.options import file_options
    from monitor.files.records import read_file
    from monitor.operations import links
    from monitor.operations.views import read_time

    valid_from_ms = read_time("--valid-from", valid_from)
    names = reading.name_mapping(mapping, column)
    options, data = file_options(names.columns, sheet, encoding, decimal), read_file(file)
    with open_fleet(settings_for(ctx, config)) as fleet:
        saved = links.import_links(
            fleet,
            data,
            file.name,
            valid_from_ms=valid_from_ms,
            correct=correct,
            itu_maps=itu_maps,
            options=options,
            dry_run=dry_run,
        )
    reading.save_mapping(save_mapping, names)
    if as_json:
        print_json(saved)
        return
    if isinstance(saved, links.LinksPreview):
        reading.print_understanding(saved.file)
        reading.print_changes(saved.changes)
    print_notes("Warning: ", saved.warnings, None if dry_run else _WARNINGS_SHOWN)
    print(
        f"Links: {saved.created} created, {saved.revised} revised, {saved.updated} updated, "
        f"{saved.unchanged} unchanged."
    )
    if dry_run:
        print(reading.NOTHING_STORED)
    elif saved.revised:
        print(
            f"Revised designs apply from {valid_from or 'now'}, unless the file dates them; "
            "earlier history keeps the old ones."
        )


@app.command("export")
def export_links(
    ctx: typer.Context,
    file: ExportArgument = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Write a link file with every revision and its date, as CSV, YAML or JSON."""
    from monitor.operations import exports

    kind = format_of(file, ("csv", "yaml", "json"), as_json=as_json)
    with open_fleet(settings_for(ctx, config)) as fleet:
        deliver([exports.export_links(fleet, kind)], file, as_json=as_json)


@app.command("list")
def list_links(
    ctx: typer.Context, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """Show each direction's measured margin beside its designed and required margin."""
    from monitor.operations import status

    with open_fleet(settings_for(ctx, config)) as fleet:
        links = status.list_links(fleet).items
    if as_json:
        print_json(links)
    elif links:
        status_text.print_links(make_console(), links)
    else:
        print(
            f"There are no links in {fleet.database.name}. Add some with `fadewatch links import`."
        )


@app.command("show")
def show_link(
    ctx: typer.Context,
    link_id: IdArgument,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Show one link: what is measured, what is unknown and why, its alerts and its design."""
    from monitor.operations import detail

    with open_fleet(settings_for(ctx, config)) as fleet:
        link = detail.show_link(fleet, link_id)
    if as_json:
        print_json(link)
    else:
        status_text.print_link(make_console(), link)


@app.command("delete")
def delete_link(
    ctx: typer.Context,
    link_id: IdArgument,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Stop watching a link. Its history stays, and returns if the id is imported again."""
    from monitor.operations import links

    with open_fleet(settings_for(ctx, config)) as fleet:
        links.retire_link(fleet, link_id)
    if as_json:
        print_json({"deleted": link_id})
    else:
        print(f"Link {link_id} is no longer watched. Its history is kept.")
