"""Read link designs from a file or from the fields of a request."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from monitor.files.cells import is_blank, problems_of, refuse_if_any, validate_rows
from monitor.files.columns import ColumnNames
from monitor.files.options import FileOptions
from monitor.files.records import Record, Records, read_records
from monitor.files.understanding import Understanding
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_rows import LinkRow, fold, link_vocabulary, row_identity
from monitor.model.errors import InputError, Problem
from monitor.model.times import EARLIEST_MS

_NAMES_OF_THINGS = ("modes", "a_host", "b_host", "a_profile", "b_profile")


@dataclass(frozen=True, slots=True)
class LinkFile:
    designs: list[LinkDesign]  # a link with dated revisions has several, oldest first
    starts_ms: list[int | None]  # of each design, where the file says
    warnings: list[Problem]
    understanding: Understanding


def read_links(data: bytes, name: str, options: FileOptions | None = None) -> LinkFile:
    """All of the file's links, or an InputError that lists every bad cell."""
    options = options or FileOptions()
    vocabulary = link_vocabulary(options.columns)
    list_keys = ["links", "items"]
    records = read_records(
        data, name, vocabulary, options, list_keys=list_keys, export_column="valid_from"
    )
    if "id" not in records.columns:
        _make_ids(records)
    if "valid_from" not in records.columns:
        _undo_spreadsheet(records)
    designs = _designs(validate_rows(LinkRow, records), records)
    _find_duplicates(records)
    refuse_if_any(records.problems, name)
    if not designs:
        raise InputError(f"{name} holds no links. Write one row or object a link, with an id.")
    revisions = Counter(link for link, _ in designs)
    order = {link: at for at, link in enumerate(revisions)}
    keys = sorted(designs, key=lambda key: (order[key[0]], key[1] or 0))
    return LinkFile(
        [designs[key] for key in keys],
        [start or (EARLIEST_MS if revisions[link] > 1 else None) for link, start in keys],
        records.warnings + vocabulary.idle_mappings(),
        records.understanding,
    )


def design_from_fields(fields: Mapping[str, object]) -> LinkDesign:
    """One link from a request's body. An unknown field is an error here, since none is shown."""
    names = ColumnNames(LinkDesign.model_fields)
    problems = [
        Problem(f"there is no such column.{names.hint(key.lower())}", column=key[:80])
        for key in fields
        if key not in names.known
    ]
    try:
        design = LinkDesign.model_validate({k: v for k, v in fields.items() if k in names.known})
    except ValidationError as error:
        problems += problems_of(error)
    refuse_if_any(problems, "The link")
    return design


def _make_ids(records: Records) -> None:
    """From the site names, or else the link's name. Carriers of one hop get what parts them."""
    parts = ("a_name", "b_name") if {"a_name", "b_name"} <= records.columns else ("name",)
    if records.understanding.header_line and parts[0] not in records.columns:
        raise records.lacking("id", "add a column named id, or map it with --column 'THEIRS=id'")
    if parts == ("name",) and {"latitude", "lat"} & set(
        map(str.lower, records.understanding.unused)
    ):
        raise InputError("This looks like a list of sites. A link file has both ends in one row.")
    hops: dict[str, list[Record]] = {}
    for row in records.rows:
        names = [row.cells.get(part) for part in parts]
        if all(isinstance(name, str) for name in names):
            hops.setdefault("-".join(map(str, names)), []).append(row)
    for hop, rows in hops.items():
        marks = [_carrier_marks(row) for row in rows] if len(rows) > 1 else [("", "")]
        differing = [len(set(column)) > 1 for column in zip(*marks, strict=True)]
        for row, own in zip(rows, marks, strict=True):
            ending = [
                mark for mark, differs in zip(own, differing, strict=True) if differs and mark
            ]
            row.cells["id"] = "-".join([hop, *ending])


def _carrier_marks(row: Record) -> tuple[str, str]:
    if "direction" in row.cells or "valid_from" in row.cells:
        return "", ""
    frequency = row.cells.get("a_frequency_ghz") or row.cells.get("frequency_ghz") or ""
    digits = re.sub(r"[^\d.,]", "", str(frequency)).replace(",", ".")
    digits = digits.rstrip("0").rstrip(".") if "." in digits else digits
    return digits, str(row.cells.get("polarisation", ""))[:1].upper()


def _undo_spreadsheet(records: Records) -> None:
    for row in records.rows:
        for column in _NAMES_OF_THINGS:
            if is_blank(row.cells.get(column, "?")):
                del row.cells[column]
    if records.understanding.format != "csv":
        return
    for column in ("id", "a_carrier", "b_carrier"):
        rows = [r for r in records.rows if re.fullmatch(r"[\d.,]+", str(r.cells.get(column, "")))]
        if rows and all(re.fullmatch(r"\d+[.,]0", str(row.cells[column])) for row in rows):
            written = str(rows[0].cells[column])
            message = f"every number here ends as {written} does, so it was read as {written[:-2]}"
            records.warnings.append(rows[0].problem(message, column))
            for row in rows:
                row.cells[column] = str(row.cells[column])[:-2]
    for row in records.rows:
        if re.fullmatch(r"\d[.,]\d+E\+\d+", link := str(row.cells.get("id"))):
            message = f"a spreadsheet has cut this id to {link}; format the column as text"
            records.problems.append(row.problem(message, "id"))


def _designs(
    rows: list[tuple[Record, LinkRow]], records: Records
) -> dict[tuple[str, int | None], LinkDesign]:
    """By id and start. The rows of a link's two directions are joined."""
    joined: dict[tuple[str, int | None], tuple[Record, dict[str, Any]]] = {}
    for row, link in rows:
        first, values = joined.setdefault((link.id, link.valid_from), (row, {}))
        for column, value in link.stated().items():
            if values.setdefault(column, value) != value and link.direction:
                message = f"differs from the link's other row, on line {first.line}"
                records.problems.append(row.problem(message, column))
    designs = {}
    for key, (row, values) in joined.items():
        try:
            designs[key], warnings = fold(values)
            records.warnings += [Problem(f"{key[0]}: {each}", row.line) for each in warnings]
        except ValidationError as error:
            records.problems += problems_of(error, row)
    return designs


def _find_duplicates(records: Records) -> None:
    """Among all rows, since those with other faults may be duplicates too."""
    first_lines: dict[tuple[object, ...], int] = {}
    for row in records.rows:
        if isinstance(link := row.cells.get("id"), str):
            link, line = " ".join(link.split()), row.line_of("id")
            key = link, *row_identity(row)
            if key in first_lines:
                message = f"duplicate id {link[:60]!r}, first used on line {first_lines[key]}"
                fix = "" if "id" in records.columns else "; add an id column"
                records.problems.append(row.problem(message + fix, "id"))
            first_lines.setdefault(key, line)
