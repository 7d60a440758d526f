"""Find a radio's local carriers, and the exact OID of each of their values."""

import re
import sys
from dataclasses import dataclass
from typing import NamedTuple

from monitor.collect.snmp.family import ARCS, INDEX, Family, Join, Source
from monitor.collect.snmp.raw import as_text
from monitor.collect.snmp.reader import Reader
from monitor.collect.snmp.wire.session import Value


class Instance(NamedTuple):
    """A source, with its OIDs completed for one carrier."""

    quantity: str
    source: Source
    oid: str
    divisor_oid: str | None
    only_if_oid: str | None
    unless_oid: str | None


@dataclass(frozen=True, slots=True)
class Carrier:
    index: str
    name: str | None
    instances: tuple[Instance, ...]

    @property
    def oids(self) -> list[str]:
        return [
            oid
            for one in self.instances
            for oid in (one.oid, one.divisor_oid, one.only_if_oid, one.unless_oid)
            if oid
        ]

    def __str__(self) -> str:
        return f"{self.index} ({self.name})" if self.name else self.index


async def find_carriers(reader: Reader, family: Family) -> list[Carrier]:
    return await _Search(reader, family).carriers()


class _Search:
    def __init__(self, reader: Reader, family: Family) -> None:
        self._reader = reader
        self._family = family
        self._columns: dict[str, dict[str, Value]] = {}
        self._names: dict[tuple[str, str], str] = {}
        self._rows: list[str] = []
        self._slots: dict[str, str] = {}

    async def carriers(self) -> list[Carrier]:
        rules = self._family.carriers
        self._rows = await self._all_rows()
        if rules.own_row and self._rows:
            own_row = as_text((await self._reader.get([rules.own_row])).get(rules.own_row))
            self._rows = [row for row in self._rows if row == own_row]
        names = await self._names_of(rules.names, self._rows) if rules.names else {}
        if rules.local:
            # A row without a name could be the far end's, so it is left out.
            matches = {row: rules.local.search(name) for row, name in names.items()}
            self._rows = [row for row in self._rows if matches.get(row)]
            self._slots = {row: slot for row in self._rows for slot in _groups(matches[row])[:1]}
        shown = {row: index for index, row in rules.fixed.items()}
        all_names = [names.get(row) for row in self._rows]
        return [
            Carrier(
                shown.get(row, row),
                name if all_names.count(name) == 1 else None,
                await self._instances(row),
            )
            for row, name in zip(self._rows, all_names, strict=True)
        ]

    async def _all_rows(self) -> list[str]:
        rules, values = self._family.carriers, self._family.values
        level = values[self._family.level_quantity]
        if rules.labels:
            labels = await self._column(rules.labels)
            rows = [row for row, label in labels.items() if as_text(label) == level.label]
            return list(dict.fromkeys(row.rpartition(".")[0] for row in rows))
        # The transmitter still shows a carrier whose received level has gone missing.
        sources = [level, *(tsl for tsl in [values.get("tsl_dbm")] if tsl and tsl.row == "same")]
        if rules.fixed:
            oids = {_same_row(one.oid, row): row for row in rules.fixed.values() for one in sources}
            present = await self._reader.get(list(oids))
            return list(dict.fromkeys(row for oid, row in oids.items() if oid in present))
        found = {
            row for one in sources if INDEX not in one.oid for row in await self._column(one.oid)
        }
        if not found and await self._reader.get([level.oid]):
            return [""]  # scalars without their ".0"
        return sorted(found, key=lambda row: [int(arc) for arc in row.split(".")])

    async def _instances(self, row: str) -> tuple[Instance, ...]:
        instances = []
        source: Source | None
        for quantity, source in (*self._family.values.items(), *self._family.status.items()):
            while source is not None:
                if (suffix := await self._suffix(source, row)) is not None:
                    instances.append(_instance(quantity, source, row, suffix))
                source = source.otherwise
        return tuple(instances)

    async def _suffix(self, source: Source, row: str) -> str | None:
        """What follows the source's OID for this carrier. None where that would be a guess."""
        if source.label and (column := self._family.carriers.labels):
            labels = await self._column(column)
            own = [at for at in labels if at.rpartition(".")[0] == row]
            return _only([at for at in own if as_text(labels[at]) == source.label])
        if source.row == "same":
            return "" if INDEX in source.oid else row
        if ARCS.fullmatch(source.row):
            return source.row
        theirs = list(await self._column(source.oid.replace(INDEX, row)))
        if source.row == "shared":
            return row if row in theirs and INDEX not in source.oid else _only(theirs)
        if source.row == "position":
            return theirs[self._rows.index(row)] if len(theirs) == len(self._rows) else None
        return await self._joined(self._family.joins[source.row], row, theirs)

    async def _joined(self, join: Join, row: str, theirs: list[str]) -> str | None:
        slot = self._slots.get(row)
        if slot is None or list(self._slots.values()).count(slot) > 1:
            return None
        if join.names and join.pattern:
            names = await self._names_of(join.names, theirs)
            return _only([at for at in names if slot in _groups(join.pattern.search(names[at]))])
        wanted = str((join.first or 0) + join.step * int(slot)) if slot.isdecimal() else None
        return wanted if wanted in theirs else None

    async def _column(self, oid: str) -> dict[str, Value]:
        if oid not in self._columns:
            self._columns[oid] = await self._reader.column(oid)
        return self._columns[oid]

    async def _names_of(self, column: str, rows: list[str]) -> dict[str, str]:
        # Not a walk: a node has hundreds of interfaces, and few of them are radios.
        unknown = [row for row in rows if (column, row) not in self._names]
        replies = await self._reader.get([_same_row(column, row) for row in unknown])
        for row in unknown:
            self._names[column, row] = as_text(replies.get(_same_row(column, row)))
        return {row: self._names[column, row] for row in rows if self._names[column, row]}


def _instance(quantity: str, source: Source, row: str, suffix: str) -> Instance:
    def complete(oid: str) -> str:
        # Interned, as thousands of radios have the same OIDs.
        return sys.intern(f"{oid.replace(INDEX, row)}.{suffix}".rstrip("."))

    return Instance(
        quantity,
        source,
        complete(source.oid),
        complete(source.divide_by) if source.divide_by else None,
        complete(source.only_if.oid) if source.only_if else None,
        complete(source.unless.oid) if source.unless else None,
    )


def _same_row(oid: str, row: str) -> str:
    return oid.replace(INDEX, row) if INDEX in oid else f"{oid}.{row}".rstrip(".")


def _only(rows: list[str]) -> str | None:
    return rows[0] if len(rows) == 1 else None


def _groups(match: re.Match[str] | None) -> list[str]:
    return [group for group in match.groups() if group] if match else []
