"""`fadewatch predict`: what a link file promises, with no database."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli import reading
from monitor.cli.output import JsonOption, make_console, print_notes

if TYPE_CHECKING:
    from monitor.inventory.results import LinkPrediction

ItuMapsOption = Annotated[
    Path | None,
    typer.Option(
        "--itu-maps",
        metavar="FOLDER",
        help="Your copy of the ITU's LogK.csv and dN75.csv, for links that use P.530-18 or -19.",
    ),
]

_MOST_WARNINGS = 50
# Printing a batch at a time keeps memory level and time linear, however large the fleet.
_BATCH_LINKS = 500


def predict(
    file: Annotated[Path, typer.Argument(help="A link file: CSV, XLSX, YAML, JSON or NetCDF.")],
    modes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Mode tables that the links name. Can be repeated."),
    ] = None,
    itu_maps: ItuMapsOption = None,
    column: reading.Columns = None,
    mapping: reading.Mapping = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
    as_json: JsonOption = False,
) -> None:
    """Predict each link's margins and availability, review its design and suggest remedies."""
    from monitor.cli.design_text import print_prediction
    from monitor.files.options import file_options
    from monitor.files.records import read_file
    from monitor.inventory.link_file import read_links
    from monitor.inventory.map_files import with_map_files
    from monitor.inventory.mode_file import read_modes
    from monitor.inventory.modes import tables_of
    from monitor.inventory.prediction import predict_links
    from monitor.inventory.remedies import with_remedies

    options = file_options(reading.name_mapping(mapping, column).columns, sheet, encoding, decimal)
    links = read_links(read_file(file), file.name, options)
    mode_files = [read_modes(read_file(path), path.name) for path in modes or ()]
    warnings = links.warnings + [each for read in mode_files for each in read.warnings]
    print_notes("Warning: ", warnings, _MOST_WARNINGS)
    tables = {table.name: table for read in mode_files for table in read.tables}
    designs = list({design.id: design for design in links.designs}.values())  # the latest of each
    designs = with_map_files(designs, itu_maps) if itu_maps else designs
    tables_of(designs, tables)  # an unknown table must fail before anything is printed
    batches = (designs[at : at + _BATCH_LINKS] for at in range(0, len(designs), _BATCH_LINKS))
    predictions = (
        prediction
        for batch in batches
        for prediction in with_remedies(batch, predict_links(batch, tables), tables)
    )
    if as_json:
        _print_json_list(predictions)
        return
    console = make_console()
    for design, prediction in zip(designs, predictions, strict=True):
        print_prediction(console, design, prediction)
        console.print()


def _print_json_list(predictions: Iterable["LinkPrediction"]) -> None:
    """Of at least one prediction."""
    separator = "["
    for prediction in predictions:
        sys.stdout.buffer.write(f"{separator}\n{prediction.model_dump_json(indent=2)}".encode())
        separator = ","
    sys.stdout.buffer.write(b"\n]\n")
    sys.stdout.buffer.flush()
