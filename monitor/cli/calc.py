"""`fadewatch calc`: one command for each calculator in the catalogue."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.output import JsonOption, make_console, print_json, print_table
from monitor.inventory.calculators.catalogue import CALCULATORS, INPUTS, READING, Calculator
from monitor.model.errors import InputError, Problem

if TYPE_CHECKING:
    from monitor.inventory.calculators.answer import Answer, Step

app = typer.Typer(no_args_is_help=True, help="Answer one design question, with the working shown.")

_KINDS = {"column": list[str] | None}
_METAVARS = {
    "profile": "FILE",
    "polarisation": "H|V",
    "method": "NAME",
    "column": "THEIRS=OURS",
    "sheet": "NAME",
    "encoding": "NAME",
    "decimal": "point|comma",
}


def _command(name: str, calculator: Calculator) -> Callable[..., None]:
    def run(as_json: bool, **flags: str | list[str] | None) -> None:
        from monitor.files.records import read_file
        from monitor.inventory.calculators.ask import ask

        fields: dict[str, object] = dict(flags)
        if isinstance(profile := flags.get("profile"), str):
            fields["profile"] = read_file(Path(profile))
        try:
            answer = ask(name, fields)
        except InputError as error:
            problems = [_about_flags(problem, calculator) for problem in error.problems]
            raise InputError(_with_flags(error.message, calculator), problems) from None
        if as_json:
            print_json(answer)
        else:
            _print_answer(answer, calculator)

    # Typer reads a command's flags from its signature. They stay text, so that one reader
    # checks the numbers of flags, requests and files alike.
    keyword, required = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    parameters = [
        inspect.Parameter(
            key,
            keyword,
            default=required if key in calculator.required else None,
            annotation=Annotated[
                _KINDS.get(key, str | None),
                typer.Option(_flag(key), help=INPUTS[key], metavar=_METAVARS.get(key, "NUMBER")),
            ],
        )
        for key in calculator.inputs
    ]
    parameters.append(inspect.Parameter("as_json", keyword, default=False, annotation=JsonOption))
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    return run


def _print_answer(answer: "Answer", calculator: Calculator) -> None:
    console = make_console()
    console.print(answer.summary, style="bold")
    console.print()
    rows = [(step.label, _figure(step), step.unit, step.how) for step in answer.working]
    print_table(console, ("Working", "Value", "Unit", "From"), rows, range(1, 2))
    console.print(f"\nMethod: {answer.method}")
    for kind, notes in (("Warning", answer.warnings), ("Note", answer.assumptions)):
        for note in notes:
            console.print(f"{kind}: {_with_flags(note, calculator)}")


def _figure(step: "Step") -> str:
    if step.unit in ("dB", "dBm", "dBi", "m"):
        return f"{step.value:.2f}"
    return (
        f"{step.value:.8g}" if step.unit == "%" and 90 < step.value < 100 else f"{step.value:.4g}"
    )


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _with_flags(text: str, calculator: Calculator) -> str:
    """Name inputs as they are typed here. Those that are also ordinary words are left alone."""
    keys = [key for key in calculator.inputs if key not in ("profile", "method", *READING)]
    return re.sub(rf"\b(?:{'|'.join(keys)})\b", lambda match: _flag(match[0]), text)


def _about_flags(problem: Problem, calculator: Calculator) -> Problem:
    if problem.line is not None or problem.column not in calculator.inputs:
        return problem
    return Problem(f"{_flag(problem.column)}: {_with_flags(problem.message, calculator)}")


for _name, _calculator in CALCULATORS.items():
    app.command(_name, help=_calculator.question)(_command(_name, _calculator))
