"""The commands, and how their errors end."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from monitor import __version__
from monitor.cli import (
    alerts,
    backup,
    calc,
    change_log,
    config_check,
    database,
    duty,
    events,
    links,
    modes,
    notify,
    predict,
    probe,
    reference,
    samples,
    serve,
    stats,
    verify,
)
from monitor.cli.change_log import log_commands, logged
from monitor.cli.context import ConfigOption
from monitor.cli.output import print_notes
from monitor.model.errors import InputError, UnavailableError

# More than a batch of links holds while it is judged. Else each batch sets off a full collection.
_COLLECT_AFTER_OBJECTS = 100_000

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    serve.demo,
    serve.serve,
    predict.predict,
    probe.probe,
    alerts.alerts,
    logged(alerts.acknowledge),
    stats.stats,
    events.events,
    logged(verify.verify, only_with="accept"),
    change_log.changes,
    backup.backup,
    logged(backup.restore),
):
    app.command()(command)
# Each group, with those of its commands that go into the log of changes.
for name, group, changing in (
    ("calc", calc.app, ()),
    ("links", links.app, ("import", "delete")),
    ("modes", modes.app, ("import",)),
    ("reference", reference.app, ("reset", "adopt")),
    ("samples", samples.app, ("import",)),
    ("silences", duty.silences, ("add", "remove")),
    ("maintenance", duty.maintenance, ("add", "end", "remove")),
    ("notify", notify.app, ("discard",)),
    ("database", database.app, ()),  # its command line holds passwords
    ("config", config_check.app, ()),
):
    log_commands(group, *changing)
    app.add_typer(group, name=name)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fadewatch {__version__}")
        raise typer.Exit


@app.callback()
def options(
    ctx: typer.Context,
    config: ConfigOption = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Tell whether each microwave link has the fade margin that it was designed with."""
    ctx.obj = config


def main() -> None:
    gc.set_threshold(_COLLECT_AFTER_OBJECTS)
    atexit.register(gc.freeze)  # collecting on the way out would be a fifth of a short command
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack a letter of a site's name
    try:
        app(prog_name="fadewatch")
    except InputError as error:
        print_notes("Error: ", [error.message])
        print_notes("  ", error.problems)
        sys.exit(2)
    except UnavailableError as error:
        print_notes("Error: ", [error])
        sys.exit(1)
