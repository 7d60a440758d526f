"""`reference reset` and `adopt`."""

from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, print_json
from monitor.model.ends import Direction

app = typer.Typer(help="Change what a link's erosion is measured from.", no_args_is_help=True)

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The link's id.")]
DirectionOption = Annotated[Direction | None, typer.Option(show_default="both")]


@app.command()
def reset(
    ctx: typer.Context,
    link_id: IdArgument,
    direction: DirectionOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """After a repair: forget the reference, and learn a new one over the next four days."""
    from monitor.operations.detail import show_link
    from monitor.operations.references import reset_reference

    with open_fleet(settings_for(ctx, config)) as fleet:
        reset_reference(fleet, link_id, direction)
        link = show_link(fleet, link_id)
    if as_json:
        print_json(link)
    else:
        print(f"Link {link_id} learns a new reference from its next four days of readings.")


@app.command()
def adopt(
    ctx: typer.Context,
    link_id: IdArgument,
    direction: DirectionOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Make today's clear-sky loss the reference."""
    from monitor.cli.status_text import reference_text
    from monitor.operations.detail import show_link
    from monitor.operations.references import adopt_reference

    with open_fleet(settings_for(ctx, config)) as fleet:
        adopt_reference(fleet, link_id, direction)
        link = show_link(fleet, link_id)
    if as_json:
        print_json(link)
        return
    for each, status in link.directions.items():
        if status.reference is not None and direction in (None, each):
            print(f"{each}: {reference_text(status.reference)}")
