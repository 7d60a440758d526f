"""Turn rows of text into validated models, and name every bad cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from pydantic import BaseModel, BeforeValidator, ValidationError, ValidationInfo

from monitor.files.columns import clean
from monitor.files.coordinates import SignInDoubtError, parse_coordinate
from monitor.files.headings import Heading
from monitor.files.numbers import decimal_mark, doubtful_mark, parse_number, two_readings
from monitor.files.records import Record, Records
from monitor.files.units import (
    ABOVE_GROUND,
    ABOVE_SEA,
    convert,
    is_length,
    origin_of,
    split_cell,
    split_name,
)
from monitor.model.errors import InputError, Problem

Model = TypeVar("Model", bound=BaseModel)

_NO_VALUE = ("", "-", "--", "–", "—", "n/a", "#n/a", "na", "null", "none", "\\n")
_MOST_PROBLEMS = 500
_ONLY_DECIMAL, _ONLY_THOUSANDS, _EITHER = (True, False), (False, True), (True, True)
_YES = ("true", "yes", "y", "on", "1", "1.0", "enabled", "enable")
_NO = ("false", "no", "n", "off", "0", "0.0", "disabled", "disable")
# By what a column's heights are above, the fault of one that is above the other.
_OTHER_DATUM = {
    ABOVE_GROUND: "is above sea level, but this is a height above the ground; subtract the "
    "ground's height, or in a link file give an antenna's as a_antenna_asl_m or b_antenna_asl_m",
    ABOVE_SEA: "is above the ground, but this is a height above sea level; add the "
    "ground's height, or in a link file give an antenna's as a_height_m or b_height_m",
}


@dataclass(slots=True)
class _Spelling:
    """How the file at hand writes its numbers."""

    headings: Mapping[str, Heading] = field(default_factory=dict)
    decimals: Mapping[str, str] = field(default_factory=lambda: {".": "."})  # by a doubtful mark
    is_workbook: bool = False
    grouped: list[tuple[str, str]] = field(default_factory=list)  # read as thousands
    # For each number like 1.250, whether it fits its column as a decimal, and as thousands.
    point_fits: set[tuple[bool, bool]] = field(default_factory=set)


def number(
    low: float,
    high: float,
    hint: Callable[[float], str | None] | None = None,
    hemispheres: str | None = None,
    datum: str | None = None,
) -> BeforeValidator:
    """A number within limits, in the unit that ends its field's name.

    `hint` names the likely slip behind a value outside them. A coordinate has `hemispheres`,
    and a height has the `datum` that it is above.
    """

    def read(value: object, info: ValidationInfo) -> float | None:
        if is_blank(value):
            return None
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError("must be one number")
        amount = value
        if isinstance(amount, str):
            spelling = info.context if isinstance(info.context, _Spelling) else _Spelling()
            column = info.field_name or ""
            if hemispheres:
                amount = _degrees(amount, column, hemispheres, spelling)
            else:
                amount = _amount(amount, column, low, high, datum, spelling)
        if low <= amount <= high:
            return float(amount)
        if not abs(amount) < 1e300:
            raise ValueError(f"must be a number from {low:g} to {high:.10g}")
        advice = hint(amount) if hint else None
        fault = f"{amount:.10g} is outside {low:g} to {high:.10g}"
        raise ValueError(f"{fault}; {advice}" if advice else fault)

    return BeforeValidator(read)


def _degrees(cell: str, column: str, hemispheres: str, spelling: _Spelling) -> float:
    heading = spelling.headings.get(column)
    if cell[-4:-3] == "." and doubtful_mark(cell):
        spelling.point_fits.add(_ONLY_DECIMAL)
    try:
        return parse_coordinate(cell, hemispheres, origin_of(heading.unit) if heading else None)
    except SignInDoubtError as error:
        pair = f"{spelling.headings[column].text}={column} (deg {hemispheres[0]})"
        raise ValueError(
            f"{error}; if minus means {hemispheres[1]} and no sign means {hemispheres[0]}, "
            f"pass --column '{pair}'"
        ) from None


def _amount(
    cell: str, column: str, low: float, high: float, datum: str | None, spelling: _Spelling
) -> float:
    digits, unit = split_cell(cell)
    own, heading = split_name(column)[1], spelling.headings.get(column)
    stated = heading.unit if heading else own
    for each in (unit, stated):
        if each != own and origin_of(each) not in (None, datum):
            raise ValueError(_OTHER_DATUM[datum] if datum else f"cannot be in {each}")
    unit = unit or stated

    def read(decimal: str | None) -> float:
        amount = parse_number(digits, decimal)
        if unit is None and column.endswith("frequency_ghz") and amount > high:
            return convert(amount, "MHz", own)  # the two ranges do not overlap
        if own == "%" and spelling.is_workbook and amount <= 1 < low:
            return round(amount * 100, 10)  # a sheet shows 0.9999 as 99.99 %
        return convert(amount, unit, own)

    if not (mark := doubtful_mark(digits)):
        return read(None)
    as_decimal, as_thousands = read(mark), read(",."[mark == ","])
    decimal = spelling.decimals.get(mark)
    if mark == "." and as_decimal != as_thousands:
        spelling.point_fits.add((low <= as_decimal <= high, low <= as_thousands <= high))
    if decimal == mark or as_decimal == as_thousands:
        # 18.000 MHz is no frequency of a link, whatever the rest of the file does.
        is_slip = unit == "MHz" and not low <= as_decimal <= high and low <= as_thousands <= high
        return as_thousands if is_slip else as_decimal
    if not low <= as_thousands <= high and (decimal is None or high < 1000):
        return as_decimal
    if low <= as_decimal <= high:
        if decimal is None:
            raise two_readings(digits)
        spelling.grouped.append((column, digits))
    return as_thousands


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


def validate_rows(
    model: type[Model], records: Records, rows: Sequence[Record] | None = None
) -> list[tuple[Record, Model]]:
    """The good ones of the file's rows, or of `rows`. What is wrong is added to `records`."""
    rows = records.rows if rows is None else rows
    decimals, shown = _decimals(records), records.understanding
    spelling = _Spelling({}, {".": "."} if decimals is None else decimals, shown.format == "xlsx")
    good, problems = _validated(model, rows, spelling)
    if decimals is None and _is_point_in_doubt(spelling.point_fits, shown.separator):
        spelling = _Spelling({}, {}, spelling.is_workbook)
        good, problems = _validated(model, rows, spelling)
    records.problems += problems
    if spelling.grouped and not records.decimal:
        column, digits = spelling.grouped[0]
        message = (
            f"{digits} was read as thousands, since other numbers have the other decimal mark. "
            "If that is wrong, pass --decimal"
        )
        records.warnings.append(Problem(message, column=column))
    records.warnings += [w for w in _without_unit(rows) if w not in records.warnings]
    return good


def _validated(
    model: type[Model], rows: Sequence[Record], spelling: _Spelling
) -> tuple[list[tuple[Record, Model]], list[Problem]]:
    good, problems = [], []
    for row in rows:
        spelling.headings = row.headings
        try:
            good.append((row, model.model_validate(row.cells, context=spelling)))
        except ValidationError as error:
            problems += problems_of(error, row)
    return good, problems


def _is_point_in_doubt(fits: set[tuple[bool, bool]], separator: str | None) -> bool:
    """After a reading that took points for decimal marks, though no number's form proved it."""
    # Spreadsheets write tabs whatever their decimal mark is; commas go with a point.
    is_shown = separator in (",", None) or _ONLY_DECIMAL in fits
    return _EITHER in fits and (_ONLY_THOUSANDS in fits or not is_shown)


def problems_of(error: ValidationError, row: Record | None = None) -> list[Problem]:
    problems = []
    for fault in error.errors(include_url=False):
        column = ".".join(map(str, fault["loc"])) or None
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "missing" or (column and fault["type"].endswith("_type")):
            message = "a value is required" if fault["type"] != "model_type" else message
        problems.append(row.problem(message, column) if row else Problem(message, None, column))
    return problems


def refuse_if_any(problems: Sequence[Problem], subject: str) -> None:
    if problems:
        count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
        in_order = sorted(problems, key=lambda problem: problem.line or 0)
        more = f" The first {_MOST_PROBLEMS} follow." * (len(problems) > _MOST_PROBLEMS)
        raise InputError(
            f"{subject} has {count}, so none of it was used.{more}", in_order[:_MOST_PROBLEMS]
        )


def _decimals(records: Records) -> dict[str, str] | None:
    """For each mark that can be in doubt, the decimal mark to read it by, if that is known.

    None where a decimal point is likely, but nothing proves it.
    """
    if records.decimal:
        return dict.fromkeys(".,", records.decimal)
    cells = {
        value
        for row in records.rows
        for column, value in row.cells.items()
        if isinstance(value, str) and (split_name(column)[1] or column == "dn1")
    }
    proven = {mark for cell in cells if (mark := decimal_mark(split_cell(cell)[0]))}
    shown = records.understanding
    if "," in proven:
        # Other formats have numbers of their own among the text, and those have a point.
        is_sure = proven == {","} and shown.format == "csv"
        return dict.fromkeys(".,", ",") if is_sure else {}
    if proven:
        return dict.fromkeys(".,", ".")
    return {} if shown.separator == ";" else None  # semicolons go with a decimal comma


def _without_unit(rows: Sequence[Record]) -> list[Problem]:
    """Miles and feet look like kilometres and metres."""
    bare = {
        heading.label: column
        for row in rows
        for column, value in row.cells.items()
        if (heading := row.headings.get(column))
        and heading.unit is None
        and is_length(split_name(column)[1])
        and not (is_blank(value) or split_cell(str(value))[1])
    }
    warnings = []
    for label, column in bare.items():
        stem, unit = split_name(column)
        other = f"--column '{label}={stem}_{'mi' if unit == 'km' else 'ft'}'"
        message = f"no unit is given, so it was read as {unit}. If that is wrong, say so: {other}"
        warnings.append(Problem(message, column=label))
    return warnings
