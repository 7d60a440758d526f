"""The commands, and how their errors end."""

import io
import sys
from typing import Annotated

import typer

from monitor import __version__
from monitor.cli import (
    alerts,
    calc,
    database,
    events,
    links,
    modes,
    predict,
    probe,
    reference,
    samples,
    serve,
    stats,
    verify,
)
from monitor.cli.context import ConfigOption
from monitor.cli.output import print_notes
from monitor.model.errors import InputError, UnavailableError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    serve.demo,
    serve.serve,
    predict.predict,
    probe.probe,
    alerts.alerts,
    stats.stats,
    verify.verify,
):
    app.command()(command)
app.command()(events.events)
app.add_typer(calc.app, name="calc")
app.add_typer(database.app, name="database")
app.add_typer(links.app, name="links")
app.add_typer(modes.app, name="modes")
app.add_typer(reference.app, name="reference")
app.add_typer(samples.app, name="samples")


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
