"""Parse the columns of a block, and note each cell that cannot be used."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from monitor.collect.history.blocks import FIRST, SURPLUS, Block, Column, is_aside
from monitor.files.cells import is_blank
from monitor.files.columns import cell_text
from monitor.files.headings import Heading
from monitor.model.errors import InputError, Problem
from monitor.model.series import Mask

PROBLEMS_KEPT = 20


@dataclass(slots=True)
class Rejections:
    count: int = 0
    first: list[Problem] = field(default_factory=list)

    def add(self, count: int, examples: list[Problem]) -> None:
        self.count += count
        self.first = sorted(self.first + examples, key=lambda each: each.line or 0)[:PROBLEMS_KEPT]

    def wants(self, line: int) -> bool:
        return len(self.first) < PROBLEMS_KEPT or line < (self.first[-1].line or 0)


class Cells:
    """`usable` marks the rows that are neither blank nor rejected so far."""

    def __init__(
        self, block: Block, headings: Mapping[str, Heading], rejections: Rejections
    ) -> None:
        self._block, self._headings, self._rejections = block, headings, rejections
        self._texts: dict[str, list[str]] = {}
        self.lines = block.lines
        self.usable: Mask = np.zeros(len(block.lines), bool)
        # The time last, since it has the most texts and is seldom needed here.
        for name in sorted(headings.keys() & block.columns.keys(), key=lambda n: n == "time"):
            if not self.usable.all():
                self.usable |= ~self.each(name, is_blank, bool)
        rejections.add(len(block.misshapen), block.misshapen[:PROBLEMS_KEPT])
        if self.has(SURPLUS):
            self.reject(SURPLUS, self.filled(SURPLUS), "{!r} stands under no heading".format)

    def only(self, rows: Mask) -> Self:
        """A view in which a rejection does not touch the rest of the row."""
        view = copy(self)
        view.usable = self.usable & rows
        return view

    def has(self, name: str) -> bool:
        return name in self._block.columns

    def column(self, name: str) -> Column:
        return self._block.columns[name]

    def texts(self, name: str) -> list[str]:
        """The column's distinct cells."""
        if name not in self._texts:
            self._texts[name] = list(map(cell_text, self.column(name).texts.to_pylist()))
        return self._texts[name]

    def texts_in(self, name: str, rows: Mask) -> Iterator[str]:
        """The distinct cells of these rows, one at a time."""
        column = self.column(name)
        for code in np.flatnonzero(np.bincount(column.codes[rows])).tolist():
            yield cell_text(column.texts[code].as_py())

    def each(self, name: str, read: Callable[[str], Any], kind: Any) -> NDArray[Any]:
        return np.array(list(map(read, self.texts(name))), kind).take(self.column(name).codes)

    def filled(self, name: str) -> Mask:
        return self.each(name, bool, bool)

    def reject(self, name: str, bad: Mask, why: Callable[[str], str]) -> None:
        """`why` makes the sentence from the cell's text."""
        rows = np.flatnonzero(bad & self.usable)
        label = self._headings[name].label if name in self._headings else name
        examples = [
            Problem(why(self._cell(name, row)), int(self.lines[row]), label)
            for row in rows[:PROBLEMS_KEPT]
            if self._rejections.wants(self.lines[row])
        ]
        self._rejections.add(len(rows), examples)
        self.usable[rows] = False

    def distinct(self, name: str, parse: Callable[[str], Any], kind: Any) -> NDArray[Any]:
        """A value for each distinct cell. Rows for which `parse` raises ValueError are rejected."""
        texts = self.texts(name)
        values, bad = np.zeros(len(texts), kind), np.zeros(len(texts), bool)
        messages = {}
        for position, text in enumerate(texts):
            try:
                values[position] = parse(text)
            except ValueError as error:
                bad[position], messages[text] = True, str(error)
        if messages:
            self.reject(name, bad[self.column(name).codes], messages.__getitem__)
        return values

    def skip_asides(self, rows: Mask) -> None:
        """Of these rows, which have no time, drop totals, rules and repeats of the header."""
        names = [name for name in (FIRST, "time", "link") if self.has(name)]
        for name in names:
            self.usable &= ~(rows & self.each(name, lambda t: bool(t) and is_aside([t]), bool))
        used = {name: each.text for name, each in self._headings.items() if self.has(name)}
        headings = {text.lower() for text in used.values()}
        in_header = rows & self.usable
        for name in used.keys() - {"time"}:
            in_header &= self.each(name, lambda text: text.lower() in headings, bool)
        for row in np.flatnonzero(in_header).tolist():
            if any(self._cell(n, row).lower() != used[n].lower() for n in used.keys() - {"time"}):
                raise InputError(
                    f"Line {self.lines[row]} starts another table, with its columns in another "
                    "order. Import the two as separate files."
                )
        self.usable &= ~in_header

    def _cell(self, name: str, row: int) -> str:
        column = self.column(name)
        return cell_text(column.texts[column.codes[row]].as_py())
