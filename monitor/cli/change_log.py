"""`changes`, and putting the commands that change something into that log."""

import getpass
import logging
import shlex
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, make_console, print_json, print_table


def changes(
    ctx: typer.Context,
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="The most to list.")] = 100,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """List what the API and the commands have changed, newest first."""
    from monitor.operations.changes import list_changes

    with open_fleet(settings_for(ctx, config)) as fleet:
        found = list_changes(fleet, limit=limit).items
    if as_json:
        print_json(found)
    elif found:
        rows = ((each.time, each.client or "–", each.action) for each in found)
        print_table(make_console(), ("Time", "By", "Change"), rows, range(0))
    else:
        print("Nothing has been changed yet.")


def logged(command: Callable[..., None], only_with: str | None = None) -> Callable[..., None]:
    """The command line is logged as typed, so the command must take no secret."""

    @wraps(command)
    def run(**given: Any) -> None:
        if given.get("dry_run") or (only_with and not given[only_with]):
            command(**given)
            return
        try:
            command(**given)
        except typer.Exit as end:  # it ran, and its status tells of the result
            _record(given, f" (exit status {end.exit_code})")
            raise
        _record(given, "")

    return run


def log_commands(group: typer.Typer, *names: str) -> None:
    commands = {
        each.name or each.callback.__name__: each
        for each in group.registered_commands
        if each.callback
    }
    for name in names:
        callback = commands[name].callback
        assert callback is not None
        commands[name].callback = logged(callback)


def _record(given: dict[str, Any], ending: str) -> None:
    from monitor.operations.changes import record_change

    logging.disable(logging.WARNING)  # the command has shown the settings' warnings already
    try:
        settings = settings_for(given["ctx"], given["config"])
    finally:
        logging.disable(logging.NOTSET)
    with open_fleet(settings) as fleet:
        record_change(fleet, "command", _account(), f"fadewatch {shlex.join(sys.argv[1:])}{ending}")


def _account() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return None
