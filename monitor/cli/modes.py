"""`modes import` and `list`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_file, open_fleet, settings_for
from monitor.cli.output import (
    JsonOption,
    figure,
    make_console,
    print_json,
    print_notes,
    print_table,
)

app = typer.Typer(help="Import and list tables of adaptive modulation.", no_args_is_help=True)


@app.command("import")
def import_modes(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(help="Mode tables: CSV, YAML or JSON.")],
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add or replace mode tables, which links name in their `modes` column."""
    from monitor.operations.modes import import_mode_tables

    with open_file(file) as stream, open_fleet(settings_for(ctx, config)) as fleet:
        saved = import_mode_tables(fleet, stream.read(), file.name)
    if as_json:
        print_json(saved)
        return
    print_notes("Warning: ", saved.warnings, most=20)
    print(f"Saved {', '.join(saved.tables)}. Links changed by it: {saved.revised + saved.updated}.")


@app.command("list")
def list_modes(
    ctx: typer.Context, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """Show the mode tables, the built-in examples included."""
    from monitor.operations.modes import list_mode_tables

    with open_fleet(settings_for(ctx, config)) as fleet:
        tables = list_mode_tables(fleet)
    if as_json:
        print_json(tables)
        return
    console = make_console()
    headings = ["Modulation", "Threshold, dBm", "Downshift, dBm", "Highest TSL, dBm", "Mbit/s"]
    for table in tables:
        console.print(f"\n{table.name}", style="bold")
        rows = (
            [
                mode.modulation,
                *map(
                    figure,
                    (mode.threshold_dbm, mode.downshift_dbm, mode.max_tx_dbm, mode.capacity_mbps),
                ),
            ]
            for mode in table.modes
        )
        print_table(console, headings, rows, numbers=range(1, 5))
