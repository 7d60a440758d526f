"""`alerts` and `acknowledge`."""

from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.duty import NoteOption, Number
from monitor.cli.output import JsonOption, make_console, print_json

if TYPE_CHECKING:
    from monitor.operations.alerts import AlertView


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
        text = f"Raised {alert.raised_at}{cleared}. Number {alert.id}.\n{alert.summary}"
        if alert.acknowledged_at:
            text += f"\n{_seen_text(alert)}"
        if alert.silenced_until:
            text += f"\nSilenced until {alert.silenced_until}."
        console.print(Padding(text, (0, 0, 0, 2), expand=False))
    if not found:
        console.print("No alerts." if include_cleared else "No open alerts. --all shows past ones.")


def acknowledge(
    ctx: typer.Context,
    number: Number,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who has seen it.")] = None,
    note: NoteOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Record that someone has seen an alert. The first acknowledgement stands."""
    from monitor.operations import alerts as operations
    from monitor.operations.requests import read_request

    seen = read_request(operations.Seen, {"by": by, "note": note})
    with open_fleet(settings_for(ctx, config)) as fleet:
        alert = operations.acknowledge(fleet, number, seen)
    if as_json:
        print_json(alert)
    else:
        make_console().print(f"{alert.kind} on {alert.link}: {_seen_text(alert)}")


def _seen_text(alert: "AlertView") -> str:
    by = f" by {alert.acknowledged_by}" if alert.acknowledged_by else ""
    return f"Acknowledged at {alert.acknowledged_at}{by}. {alert.acknowledged_note or ''}".strip()
