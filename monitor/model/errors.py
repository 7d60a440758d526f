"""Failures that a person can fix. They are shown as a message, never as a traceback."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in the input. The message names the cause and the fix."""

    message: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [f"line {self.line}"] if self.line is not None else []
        place += [f"column {self.column}"] if self.column else []
        return f"{', '.join(place)}: {self.message}" if place else self.message


class InputError(Exception):
    """Bad input: exit status 2, or HTTP 422."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.problems = list(problems)


class NotFoundError(InputError):
    """The input names something that does not exist: HTTP 404."""


class ConflictError(InputError):
    """The input would create something that already exists: HTTP 409."""


class UnavailableError(Exception):
    """Something that Fadewatch needs does not work: exit status 1, or HTTP 503."""
