"""Fill in LogK and dN75, which P.530-18 and -19 need, from the user's copy of the ITU's maps."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from calc import climate
from monitor.files.records import read_file
from monitor.files.text import decode_text
from monitor.inventory.columns import optional, where_known
from monitor.inventory.design import LinkDesign, Method, first_known
from monitor.inventory.paths import midpoints_deg
from monitor.model.errors import InputError
from monitor.model.series import Floats


def with_map_files(designs: Sequence[LinkDesign], folder: Path) -> list[LinkDesign]:
    """The designs, with logk and dn75 read at the midpoint where a link needs and lacks them."""
    place = midpoints_deg(designs)
    logks = optional(_read_at(folder, "LogK.csv", (-10, 0), *place))
    gradients = optional(_read_at(folder, "dN75.csv", (0, 1000), *place))
    return [
        design.model_copy(
            update={"logk": first_known(design.logk, logk), "dn75": first_known(design.dn75, dn75)}
        )
        if design.method in (Method.P530_18, Method.P530_19)
        else design
        for design, logk, dn75 in zip(designs, logks, gradients, strict=True)
    ]


def _read_at(folder: Path, name: str, limits: tuple[int, int], lat: Floats, lon: Floats) -> Floats:
    path = next(folder.glob("".join(f"[{c.lower()}{c.upper()}]" for c in name)), folder / name)
    text = decode_text(read_file(path))
    rows, columns = climate.P530_18_GRID_SHAPE
    refusal = InputError(
        f"{path} is not the ITU's {name}, which has {rows} rows of {columns} numbers from "
        f"{limits[0]} to {limits[1]}. Use the file as it comes with Recommendation P.530."
    )
    try:
        grid = np.loadtxt(io.StringIO(text if text.strip() else "0"), delimiter=",")
    except ValueError:
        raise refusal from None
    if grid.shape != (rows, columns) or not ((grid >= limits[0]) & (grid <= limits[1])).all():
        raise refusal
    return where_known(lambda *place: climate.read_p530_18_grid(grid, *place), lat, lon)
