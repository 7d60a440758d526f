"""`samples import`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_file, open_fleet, settings_for
from monitor.cli.output import JsonOption, print_json, print_notes
from monitor.model.errors import InputError

app = typer.Typer(help="Import history.", no_args_is_help=True)


@app.command("import")
def import_samples(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="A history file: CSV, plain or gzip.")],
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Store a history file, then judge it. Importing a file twice changes nothing."""
    from monitor.cli.import_progress import ImportProgress
    from monitor.operations.imports import import_history

    with open_file(file) as stream, open_fleet(settings_for(ctx, config)) as fleet:
        if not stream.seekable():
            raise InputError(f"{file} is a pipe. Save the history to a file first.")
        with ImportProgress(stream) as progress:
            result = import_history(fleet, stream, progress)
    if as_json:
        print_json(result)
        return
    print_notes("Rejected: ", result.problems)
    if result.rejected > len(result.problems):
        print_notes("Rejected: ", [f"… and {result.rejected - len(result.problems):,} more rows"])
    print_notes("Warning: ", result.warnings)
    print(
        f"Rows: {result.imported:,} imported, {result.duplicates:,} duplicates, "
        f"{result.rejected:,} rejected."
    )
    if result.without_level:
        print(f"{result.without_level:,} imported rows are empty or placeholders: no reading.")
