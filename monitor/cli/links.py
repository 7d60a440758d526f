"""`links import`, `list`, `show` and `delete`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import status_text
from monitor.cli.context import ConfigOption, open_file, open_fleet, settings_for
from monitor.cli.output import JsonOption, make_console, print_json, print_notes
from monitor.cli.predict import ItuMapsOption

app = typer.Typer(help="Import links, and see their margins.", no_args_is_help=True)

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The link's id.")]
_WARNINGS_SHOWN = 20


@app.command("import")
def import_links(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="A link file: CSV, YAML or JSON.")],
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
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add or change the links of a file: all of them, or none if a cell is bad."""
    from monitor.operations import links
    from monitor.operations.views import read_time

    valid_from_ms = read_time("--valid-from", valid_from)
    with open_file(file) as stream, open_fleet(settings_for(ctx, config)) as fleet:
        saved = links.import_links(
            fleet,
            stream.read(),
            file.name,
            valid_from_ms=valid_from_ms,
            correct=correct,
            itu_maps=itu_maps,
        )
    if as_json:
        print_json(saved)
        return
    print_notes("Warning: ", saved.warnings, _WARNINGS_SHOWN)
    print(
        f"Links: {saved.created} created, {saved.revised} revised, {saved.updated} updated, "
        f"{saved.unchanged} unchanged."
    )
    if saved.revised:
        print(
            f"Revised designs apply from {valid_from or 'now'}; earlier history keeps the old ones."
        )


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
