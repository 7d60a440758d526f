"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, settings_for
from monitor.cli.output import JsonOption, print_json


def backup(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Copy the whole database into one file. The service may keep running."""
    from monitor.operations.backup import back_up

    made = back_up(settings_for(ctx, config), file, overwrite=force)
    if as_json:
        print_json(made)
    else:
        size = f"{made.size_bytes / 1e6:.1f} MB"
        print(
            f"Wrote and checked {made.file} ({size}). Links: {made.links}. Alerts: {made.alerts}."
        )


def restore(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="What `backup` wrote.")],
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Fill an empty database, SQLite or PostgreSQL, from a backup of either."""
    from monitor.operations import backup as operations

    read = operations.restore(settings_for(ctx, config), file)
    if as_json:
        print_json(read)
    else:
        print(f"Restored {read.file}. Links: {read.links}. Alerts: {read.alerts}.")
