"""`fadewatch predict`: what a link file promises, with no database."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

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
    file: Annotated[Path, typer.Argument(help="A link file: CSV, YAML or JSON.")],
    modes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Mode tables that the links name. Can be repeated."),
    ] = None,
    itu_maps: ItuMapsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Predict each link's margins and availability, review its design and suggest remedies."""
    from monitor.cli.design_text import print_prediction
    from monitor.files.records import read_file
    from monitor.inventory.link_file import read_links
    from monitor.inventory.map_files import with_map_files
    from monitor.inventory.modes import read_mode_tables, tables_of
    from monitor.inventory.prediction import predict_links
    from monitor.inventory.remedies import with_remedies

    links = read_links(read_file(file), file.name)
    print_notes("Warning: ", links.warnings, _MOST_WARNINGS)
    tables = {
        table.name: table
        for path in modes or ()
        for table in read_mode_tables(read_file(path), path.name)
    }
    designs = with_map_files(links.designs, itu_maps) if itu_maps else links.designs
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
