"""How a file was understood, for a dry run to show."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Self

from monitor.files.headings import Heading


@dataclass(frozen=True, slots=True)
class UsedColumn:
    heading: str
    column: str
    unit: str | None  # as the heading states it


@dataclass(slots=True)
class Understanding:
    format: str
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None
    header_line: int | None = None
    columns: list[UsedColumn] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def note(self, headings: Iterable[Heading]) -> None:
        for heading in headings:
            if heading.column:
                self.columns.append(UsedColumn(heading.whole_text, heading.column, heading.unit))
            elif heading.text:
                self.unused.append(heading.text)


@dataclass(slots=True)
class HistoryUnderstanding(Understanding):
    layout: str = "long"
    timezone: str | None = None  # of the times that have none of their own
    date_order: str | None = None
    objects: dict[str, str] = field(default_factory=dict)  # names in the file, and their links

    @classmethod
    def of(cls, table: Understanding) -> Self:
        return cls(**{each.name: getattr(table, each.name) for each in fields(table)})
