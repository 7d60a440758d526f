"""`events`."""

import typer


def events(ctx: typer.Context) -> None:
    """List fade events, newest first."""
    raise typer.BadParameter("Fade events are not recorded yet.")
