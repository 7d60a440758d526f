"""Turn rows of text into validated models, and name every bad cell."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from pydantic import BaseModel, BeforeValidator, ValidationError

from monitor.files.columns import clean
from monitor.files.numbers import decimal_mark, has_two_readings, parse_number
from monitor.files.records import Record, Records
from monitor.model.errors import InputError, Problem

Model = TypeVar("Model", bound=BaseModel)

_NO_VALUE = ("", "-", "–", "—", "n/a", "na", "null", "none")
_YES = ("true", "yes", "y", "on", "1", "1.0", "enabled")
_NO = ("false", "no", "n", "off", "0", "0.0", "disabled")
# The units in which a value can reach a thousand, so that 1,234 has two readings.
_LARGE_UNITS = ("_m", "_mhz", "_mbps", "dn1")


def number(
    low: float, high: float, hint: Callable[[float], str | None] | None = None
) -> BeforeValidator:
    """A number within limits. `hint` names the likely slip behind a value outside them."""

    def read(value: object) -> float | None:
        if is_blank(value):
            return None
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError("must be one number")
        amount = parse_number(value) if isinstance(value, str) else value
        if low <= amount <= high:
            return float(amount)
        if not abs(amount) < 1e300:
            raise ValueError(f"must be a number from {low:g} to {high:.10g}")
        advice = hint(amount) if hint else None
        fault = f"{amount:.10g} is outside {low:g} to {high:.10g}"
        raise ValueError(f"{fault}; {advice}" if advice else fault)

    return BeforeValidator(read)


def text(longest: int = 200) -> BeforeValidator:
    def read(value: object) -> str | None:
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError("must be text")
        words = clean(str(value))
        if not words.isprintable():
            words = " ".join(words.split())
        if any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in words):
            raise ValueError("holds a control character; type it again")
        if len(words) > longest:
            raise ValueError(f"has {len(words)} characters; the most is {longest}")
        return words or None

    return BeforeValidator(read)


def yes_or_no(value: object) -> bool | None:
    if is_blank(value):
        return None
    word = str(value).strip().lower()
    if word not in _YES + _NO:
        raise ValueError("must be yes or no")
    return word in _YES


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in _NO_VALUE)


def validate_rows(model: type[Model], records: Records) -> list[tuple[Record, Model]]:
    """The good rows. What is wrong with the others is added to `records.problems`."""
    records.problems += _ambiguous_numbers(records.rows)
    good = []
    for row in records.rows:
        try:
            good.append((row, model.model_validate(row.cells)))
        except ValidationError as error:
            records.problems += problems_of(error, row)
    return good


def problems_of(error: ValidationError, row: Record | None = None) -> list[Problem]:
    problems = []
    for fault in error.errors(include_url=False):
        column = ".".join(map(str, fault["loc"])) or None
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "missing" or (column and fault["type"].endswith("_type")):
            message = "a value is required" if fault["type"] != "model_type" else message
        problems.append(Problem(message, row.line_of(column) if row else None, column))
    return problems


def refuse_if_any(problems: Sequence[Problem], subject: str) -> None:
    if problems:
        count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
        in_order = sorted(problems, key=lambda problem: problem.line or 0)
        raise InputError(f"{subject} has {count}, so none of it was used.", in_order)


def _ambiguous_numbers(rows: Sequence[Record]) -> Iterator[Problem]:
    doubtful = [
        (row, column, value)
        for row in rows
        for column, value in row.cells.items()
        if column.endswith(_LARGE_UNITS) and isinstance(value, str) and has_two_readings(value)
    ]
    if not doubtful:
        return
    marks = {
        decimal_mark(value)
        for row in rows
        for column, value in row.cells.items()
        if isinstance(value, str) and "_" in column and not column.endswith(("name", "carrier"))
    } - {None}
    for row, column, value in doubtful:
        mark = "," if "," in value else "."
        if (marks or {"."}) != {mark}:
            whole, decimal = value.replace(mark, ""), value.replace(mark, ".")
            message = f"{value} could be {whole} or {decimal}; write {whole} or {decimal}0"
            yield Problem(message, row.line_of(column), column)
