"""`modes import`, `export` and `list`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import reading
from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.exporting import ExportArgument, deliver, format_of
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
    file: Annotated[Path, typer.Argument(help="Mode tables: CSV, XLSX, YAML or JSON.")],
    dry_run: reading.DryRun = False,
    column: reading.Columns = None,
    mapping: reading.Mapping = None,
    save_mapping: reading.SaveMapping = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add or replace mode tables, which links name in their `modes` column."""
    from monitor.files.options import file_options
    from monitor.files.records import read_file
    from monitor.operations.modes import ModesPreview, import_mode_tables

    names = reading.name_mapping(mapping, column)
    options, data = file_options(names.columns, sheet, encoding, decimal), read_file(file)
    with open_fleet(settings_for(ctx, config)) as fleet:
        saved = import_mode_tables(fleet, data, file.name, options=options, dry_run=dry_run)
    reading.save_mapping(save_mapping, names)
    if as_json:
        print_json(saved)
        return
    if isinstance(saved, ModesPreview):
        reading.print_understanding(saved.file)
        reading.print_changes(saved.changes)
    print_notes("Warning: ", saved.warnings, most=20)
    print(
        f"{'Read' if dry_run else 'Saved'} {', '.join(saved.tables)}. "
        f"Links changed by it: {saved.revised + saved.updated}."
    )
    if dry_run:
        print(reading.NOTHING_STORED)


@app.command("export")
def export_modes(
    ctx: typer.Context,
    file: ExportArgument = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Write the mode tables that were imported, as CSV, YAML or JSON."""
    from monitor.operations import exports

    kind = format_of(file, ("csv", "yaml", "json"), as_json=as_json)
    with open_fleet(settings_for(ctx, config)) as fleet:
        deliver([exports.export_modes(fleet, kind)], file, as_json=as_json)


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
