"""`notify test`, `status` and `discard`."""

from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, print_json

app = typer.Typer(help="Try and watch the routes of the notifications.", no_args_is_help=True)


@app.command("test")
def try_routes(
    ctx: typer.Context,
    route: Annotated[str | None, typer.Argument(show_default="every route")] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Send a test message now. Exit 1 if a receiver does not take it."""
    from monitor.operations import notifications

    trials = notifications.try_routes(settings_for(ctx, config).notify, route)
    if as_json:
        print_json(trials)
    else:
        for trial in trials:
            print(f"{trial.route}: {trial.problem or 'delivered.'}")
    if not all(trial.delivered for trial in trials):
        raise typer.Exit(1)


@app.command()
def status(ctx: typer.Context, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Show what waits for each route, and why."""
    from monitor.operations.notifications import route_statuses

    with open_fleet(settings_for(ctx, config)) as fleet:
        found = route_statuses(fleet)
    if as_json:
        print_json(found)
        return
    for each in found:
        text = f"{each.waiting} waiting since {each.waiting_since}." if each.waiting else "Idle."
        if not each.configured:
            text += " The settings no longer have this route."
        elif each.problem:
            text += f" {each.problem} Attempt {each.attempts + 1} is due at {each.next_attempt_at}."
        print(f"{each.route}: {text}")
    if not found:
        print("There are no routes. Add [notify.routes.NAME] to the settings.")


@app.command()
def discard(
    ctx: typer.Context, route: str, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """Drop all that waits for a route. The alerts themselves stay."""
    from monitor.operations import notifications

    with open_fleet(settings_for(ctx, config)) as fleet:
        count = notifications.discard(fleet, route)
    if as_json:
        print_json({"discarded": count})
    else:
        print(f"Dropped {count} waiting for {route}.")
