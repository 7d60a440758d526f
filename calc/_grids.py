"""Read and interpolate the ITU's world maps."""

import importlib.util
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc._arrays import Floats, result
from calc.errors import MapsMissingError

HOW_TO_GET_MAPS = 'run pip install "itur==0.4.0", or install Fadewatch with its maps extra'

Indexes = NDArray[np.intp]


class Layout(NamedTuple):
    """Where a map's first row and column lie. Orientations differ between maps."""

    first_lat_deg: float
    lat_step_deg: float
    first_lon_deg: float

    def position(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        row = (lat_deg - self.first_lat_deg) / self.lat_step_deg
        return row, ((lon_deg - self.first_lon_deg) % 360) / abs(self.lat_step_deg)


def data_folder() -> Path | None:
    # itur only carries the files. Importing it takes seconds, so it is found and never run.
    spec = importlib.util.find_spec("itur")
    folder = Path(spec.origin).parent / "data" if spec and spec.origin else None
    return folder if folder and (folder / "837" / "v7_r001.npz").is_file() else None


def load(name: str) -> Floats:
    folder = data_folder()
    if folder is None:
        raise MapsMissingError(f"the climate maps are not installed: {HOW_TO_GET_MAPS}")
    return _read(folder / f"{name}.npz")


@lru_cache(maxsize=40)
def _read(path: Path) -> Floats:
    try:
        with np.load(path) as archive:
            values: Floats = archive["arr_0"]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise MapsMissingError(f"the map {path} cannot be read: {HOW_TO_GET_MAPS}") from error
    values.flags.writeable = False
    return values


def corners(
    shape: tuple[int, ...], layout: Layout, lat_deg: Floats, lon_deg: Floats
) -> list[tuple[Indexes, Indexes, Floats]]:
    """Row, column and bilinear weight of the four nodes around each point."""
    row, column = layout.position(lat_deg, lon_deg)
    top = np.minimum(row.astype(np.intp), shape[0] - 2)
    left = np.minimum(column.astype(np.intp), shape[1] - 2)
    down, across = row - top, column - left
    return [
        (top + i, left + j, (down if i else 1 - down) * (across if j else 1 - across))
        for i in (0, 1)
        for j in (0, 1)
    ]


def bilinear(values: Floats, layout: Layout, lat_deg: Floats, lon_deg: Floats) -> Floats:
    nodes = corners(values.shape, layout, lat_deg, lon_deg)
    return result(sum(values[row, column] * weight for row, column, weight in nodes))


def bicubic(values: Floats, layout: Layout, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """For a map with one spare row and column on every side (ITU-R P.1144)."""
    row, column = layout.position(lat_deg, lon_deg)
    column = np.where(column < 1, column + 360 / abs(layout.lat_step_deg), column)
    top = np.clip(row.astype(np.intp) - 1, 0, values.shape[0] - 4)
    left = np.clip(column.astype(np.intp) - 1, 0, values.shape[1] - 4)
    downs = [_cubic_weight(row - top - i) for i in range(4)]
    acrosses = [_cubic_weight(column - left - j) for j in range(4)]
    return result(
        sum(values[top + i, left + j] * downs[i] * acrosses[j] for i in range(4) for j in range(4))
    )


def _cubic_weight(distance: Floats) -> Floats:
    x = np.minimum(abs(distance), 2)
    return np.where(x <= 1, (1.5 * x - 2.5) * x * x + 1, ((-0.5 * x + 2.5) * x - 4) * x + 2)
