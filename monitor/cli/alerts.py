"""`alerts`."""

from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, make_console, print_json


def alerts(
    ctx: typer.Context,
    include_cleared: Annotated[bool, typer.Option("--all", help="Cleared alerts too.")] = False,
    link: Annotated[str | None, typer.Option(metavar="ID", help="Only this link's.")] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """List the open alerts, newest first."""
    from rich.padding import Padding

    from monitor.operations.alerts import list_alerts

    with open_fleet(settings_for(ctx, config)) as fleet:
        found = list_alerts(fleet, include_cleared=include_cleared, link_id=link).items
    if as_json:
        print_json(found)
        return
    console = make_console()
    for alert in found:
        console.print(
            f"{alert.link} {alert.direction}: {alert.kind}, {alert.severity}", style="bold"
        )
        cleared = f", cleared {alert.cleared_at}" if alert.cleared_at else ", open"
        text = f"Raised {alert.raised_at}{cleared}.\n{alert.summary}"
        console.print(Padding(text, (0, 0, 0, 2), expand=False))
    if not found:
        console.print("No alerts." if include_cleared else "No open alerts. --all shows past ones.")
