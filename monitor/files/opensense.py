"""NetCDF files in the OpenSense convention for microwave links."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from monitor.files.units import unit_named
from monitor.model.errors import InputError
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, parse_time

_AXES = ("cml_id", "sublink_id", "time")
_LEVELS = tuple(f"{end}{kind}" for end in ("rsl", "tsl") for kind in ("", "_min", "_max", "_avg"))
# The heading that a link file would have, and the convention's unit.
_DESIGN = {
    "frequency": ("frequency", "MHz"),
    "polarization": ("polarisation", None),
    "polarisation": ("polarisation", None),
    "length": ("length", "m"),
} | {
    f"site_{site}_{theirs}": (f"{end}_{ours}", unit)
    for site, end in enumerate("ab")
    for theirs, ours, unit in (
        ("lat", "lat", None),
        ("lon", "lon", None),
        ("elev", "ground", "m"),
        ("alt", "antenna_asl", "m"),
    )
}
_STEPS_MS = {"day": DAY_MS, "hour": HOUR_MS, "minute": MINUTE_MS, "second": SECOND_MS}
_STEPS_MS |= {"millisecond": 1}
_FINE_STEPS = {"microsecond": 10**3, "nanosecond": 10**6}
_BLOCK_ROWS = 200_000


class OpenSenseFile:
    """The first sublink is direction 1, sent by site 0, which is end a."""

    def __init__(self, stream: BinaryIO) -> None:
        try:
            import h5netcdf
            import h5py  # noqa: F401
        except ImportError:
            raise InputError(
                "Reading NetCDF needs the netcdf extra: pip install h5netcdf h5py"
            ) from None
        with _as_input_error():
            self._file = h5netcdf.File(stream, "r", decode_vlen_strings=True, rdcc_nbytes=2**26)
            self._variables = dict(self._file.variables)
            if "cml_id" not in self._variables:
                raise InputError("The NetCDF file has no cml_id, so it is not an OpenSense file.")
            self.ids = [_text(each) for each in np.ravel(self._variables["cml_id"][...]).tolist()]
            sublinks = self._file.dimensions.get("sublink_id")
            self._sublinks = 1 if sublinks is None else sublinks.size
        if self._sublinks > 2:
            raise InputError(
                f"The file has {self._sublinks} sublinks a link, and does not say which of them "
                "are the two directions of one carrier. Select two, and save the file again."
            )
        self.levels = [name for name in _LEVELS if name in self._variables]

    def close(self) -> None:
        self._file.close()

    def unit(self, name: str, usual: str) -> str:
        stated = _text(self._variables[name].attrs.get("units", ""))
        stated = re.sub(r"^b'|'$|[_ ]above.*", "", stated)
        if stated and not unit_named(stated):
            raise InputError(f"The unit of {name}, {stated[:40]!r}, is not known.")
        return stated or usual

    def links_as_text(self) -> str:
        """A link file with one row for each direction."""
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        with _as_input_error():
            found = {name: form for name, form in _DESIGN.items() if name in self._variables}
            headings = [f"{h} ({self.unit(n, u)})" if u else h for n, (h, u) in found.items()]
            writer.writerow(["id", "direction", *headings])
            shape = len(self.ids), self._sublinks, 1
            values = [np.broadcast_to(self._read(name, {}), shape) for name in found]
            for link, sublink in product(range(len(self.ids)), range(self._sublinks)):
                cells = (_text(each[link, sublink, 0]) for each in values)
                writer.writerow([self.ids[link], sublink + 1, *cells])
        return out.getvalue()

    def blocks(self) -> Iterator[tuple[list[str], NDArray[np.int64], dict[str, NDArray[Any]]]]:
        """Ids, Unix milliseconds, and each level by link, sublink and time."""
        if "time" not in self._variables or not self.levels:
            raise InputError("The NetCDF file needs the variables time, and rsl or rsl_min.")
        with _as_input_error():
            count = self._variables["time"].shape[0]
            # Along the axis that the file keeps together.
            by_time = self._variables[self.levels[0]].dimensions[0] == "time"
            rows = _BLOCK_ROWS // max(self._sublinks, 1)
            time_step = max(1, min(count, rows // max(len(self.ids), 1) if by_time else rows))
            link_step = max(1, rows // time_step)
            starts = product(range(0, len(self.ids), link_step), range(0, count, time_step))
            for link, time in starts:
                links, times = slice(link, link + link_step), slice(time, time + time_step)
                ids, time_ms = self.ids[links], self._times_ms(times)
                shape = len(ids), self._sublinks, len(time_ms)
                where = {"cml_id": links, "time": times}
                levels = {n: np.broadcast_to(self._read(n, where), shape) for n in self.levels}
                yield ids, time_ms, levels

    def _times_ms(self, part: slice) -> NDArray[np.int64]:
        variable = self._variables["time"]
        units = _text(variable.attrs.get("units", "seconds since 1970-01-01"))
        found = re.fullmatch(r"(\w+?)s? since (.+?)(?: ?UTC)?", units.strip(), re.IGNORECASE)
        step = found[1].lower() if found else ""
        if not found or step not in _STEPS_MS | _FINE_STEPS:
            raise InputError(f"The unit of time, {units[:60]!r}, is not like seconds since 1970.")
        steps = variable[part].astype(np.float64) * _STEPS_MS.get(step, 1)
        steps = np.nan_to_num(steps / _FINE_STEPS.get(step, 1)).clip(-1e15, 1e15)
        time_ms: NDArray[np.int64] = np.rint(steps).astype(np.int64) + parse_time(found[2])
        return time_ms

    def _read(self, name: str, where: dict[str, slice]) -> NDArray[Any]:
        """With the axes link, sublink and time, whatever their order in the file."""
        variable = self._variables[name]
        axes, attributes = list(variable.dimensions), variable.attrs
        if not set(axes) <= set(_AXES):
            raise InputError(f"{name} has the dimensions {axes}; OpenSense has {list(_AXES)}.")
        values = np.asarray(variable[tuple(where.get(axis, slice(None)) for axis in axes)])
        if values.dtype.kind in "iuf":
            fills = [
                attributes[key] for key in ("_FillValue", "missing_value") if key in attributes
            ]
            missing = np.isin(values, fills)
            scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
            values = np.where(missing, np.nan, values * np.float64(scale) + offset)
        absent = [axis for axis in _AXES if axis not in axes]
        values = values.reshape(values.shape + (1,) * len(absent))
        return values.transpose([(axes + absent).index(axis) for axis in _AXES])


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
        raise InputError(f"The NetCDF file is damaged, or is not OpenSense: {error}") from None


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.12g}"
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
