"""Read link designs from a file or from the fields of a request."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from monitor.files.cells import problems_of, refuse_if_any, validate_rows
from monitor.files.columns import ColumnNames
from monitor.files.records import read_records
from monitor.inventory.design import LinkDesign
from monitor.model.errors import InputError, Problem


@dataclass(frozen=True, slots=True)
class LinkFile:
    designs: list[LinkDesign]
    warnings: list[Problem]


def read_links(data: bytes, name: str) -> LinkFile:
    """All of the file's links, or an InputError that lists every bad cell."""
    records = read_records(
        data,
        name,
        known_columns=LinkDesign.model_fields,
        required=["id"],
        list_keys=["links", "items"],
    )
    good = validate_rows(LinkDesign, records)
    first_lines: dict[str, int] = {}
    for row in records.rows:
        if isinstance(link := row.cells.get("id"), str):
            link, line = " ".join(link.split()), row.line_of("id")
            if link in first_lines:
                message = f"duplicate id {link[:60]!r}, first used on line {first_lines[link]}"
                records.problems.append(Problem(message, line, "id"))
            first_lines.setdefault(link, line)
    refuse_if_any(records.problems, name)
    if not good:
        raise InputError(f"{name} holds no links. Write one row or object a link, with an id.")
    return LinkFile([design for _, design in good], records.warnings)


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
