"""Open a history file of any format as headings and blocks of cells."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from monitor.collect.history.blocks import Block, Column, read_blocks
from monitor.files.formats import opened
from monitor.files.headings import Heading, Vocabulary
from monitor.files.opensense import OpenSenseFile
from monitor.files.options import FileOptions
from monitor.files.tables import TableSource, open_table
from monitor.files.tree_tables import open_tree_table
from monitor.files.understanding import Understanding
from monitor.files.units import unit_named
from monitor.model.errors import Problem

_LIST_KEYS = ("samples", "items", "readings", "history", "rows", "data")


@dataclass(frozen=True, slots=True)
class Source:
    headings: list[Heading]
    blocks: Iterator[Block]
    understanding: Understanding
    warnings: Callable[[], list[Problem]] = list  # complete once the blocks are read


@contextmanager
def open_source(
    stream: BinaryIO, name: str, vocabulary: Vocabulary, options: FileOptions
) -> Iterator[Source]:
    with opened(stream, name, options.encoding) as (kind, content):
        if kind == "netcdf":
            with closing(OpenSenseFile(content)) as file:
                yield _from_netcdf(file)
        elif kind in ("json", "yaml"):
            with open_tree_table(content, kind, vocabulary, options, _LIST_KEYS) as table:
                yield _from_table(table)
        elif kind == "xlsx":
            yield _from_table(open_table(content, kind, vocabulary, options))
        else:
            source = _from_table(open_table(content, kind, vocabulary, options))
            with ThreadPoolExecutor(1) as pool:
                yield replace(source, blocks=_one_ahead(source.blocks, pool))


def _one_ahead(blocks: Iterator[Block], pool: ThreadPoolExecutor) -> Iterator[Block]:
    """Unpacking and cutting release the interpreter's lock, so a second core can do them."""
    coming = pool.submit(next, blocks, None)
    while block := coming.result():
        coming = pool.submit(next, blocks, None)
        yield block


def _from_table(table: TableSource) -> Source:
    return Source(table.headings, read_blocks(table), table.understanding, table.warnings)


def _from_netcdf(file: OpenSenseFile) -> Source:
    keys = {"time": "time", "cml_id": "link", "sublink_id": "direction"}
    headings = [Heading(theirs, ours) for theirs, ours in keys.items()]
    headings += [Heading(n, f"{n}_dbm", unit_named(file.unit(n, "dBm"))) for n in file.levels]
    understanding = Understanding("netcdf")
    understanding.note(headings)
    return Source(headings, _netcdf_blocks(file), understanding)


def _netcdf_blocks(file: OpenSenseFile) -> Iterator[Block]:
    """As text, so that the same rules hold. A record's number stands in for its line."""
    count = 0
    for ids, time_ms, levels in file.blocks():
        shape = next(iter(levels.values())).shape
        link, sublink, time = (axis.ravel() for axis in np.indices(shape))
        times = np.datetime_as_string(time_ms.astype("datetime64[ms]"), timezone="UTC")
        columns = {
            "time": Column(pa.array(times.tolist(), pa.string()), time),
            "link": Column(pa.array(ids, pa.string()), link),
            "direction": Column(pa.array(["1", "2"]), sublink),
        } | {f"{name}_dbm": _as_text(values) for name, values in levels.items()}
        yield Block(np.arange(count + 1, count + len(time) + 1), columns, [])
        count += len(time)


def _as_text(values: NDArray[Any]) -> Column:
    distinct, codes = np.unique(values.ravel(), return_inverse=True)
    return Column(pa.array([f"{value:.7g}" for value in distinct.tolist()], pa.string()), codes)
