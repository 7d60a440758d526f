"""Check a question's inputs, and answer it."""

from collections.abc import Callable, Mapping

from pydantic import ValidationError

from calc.errors import OutOfRangeError
from monitor.files.cells import is_blank, problems_of
from monitor.files.columns import ColumnNames
from monitor.inventory.calculators import coverage, fades, levels, obstacles, satellite
from monitor.inventory.calculators.answer import Answer
from monitor.inventory.calculators.catalogue import CALCULATORS
from monitor.inventory.calculators.inputs import Inputs
from monitor.model.errors import InputError, Problem

_ANSWERS: Mapping[str, Callable[[Inputs], Answer]] = {
    "budget": levels.budget,
    "margin": fades.margin,
    "availability": fades.availability,
    "rain": fades.rain_fade,
    "clearance": obstacles.path_clearance,
    "earth-space": satellite.satellite_rain,
    "shadow": coverage.shadow_margin,
}


def ask(name: str, fields: Mapping[str, object]) -> Answer:
    """Answer the calculator of this name. Values may be numbers or text; None is not given."""
    calculator = CALCULATORS[name]
    names = ColumnNames(calculator.inputs)
    given = {k: v for k, v in fields.items() if k in names.known and not is_blank(v)}
    problems = [
        Problem(f"is not an input of {name}.{names.hint(key.lower())}", column=key[:80])
        for key in fields
        if key not in names.known
    ]
    problems += [
        Problem("is required", column=key) for key in calculator.required if key not in given
    ]
    try:
        inputs = Inputs.model_validate(given)
        if not problems:
            return _ANSWERS[name](inputs)
    except ValidationError as error:
        problems += problems_of(error)
    except OutOfRangeError as error:
        problems.append(Problem(error.requirement, column=error.argument))
    raise InputError("The inputs cannot be used.", problems)
