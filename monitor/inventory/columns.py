"""Many links as arrays, in which NaN stands for unknown."""

from collections.abc import Callable, Iterable

import numpy as np

from monitor.model.series import Floats


def column(values: Iterable[float | None]) -> Floats:
    return np.array(list(values), dtype=np.float64)


def optional(values: Floats) -> list[float | None]:
    """The way back: NaN and infinity become None."""
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [value if finite else None for value, finite in pairs]


def where_known(function: Callable[..., Floats], *arguments: Floats) -> Floats:
    """The function's value in the rows that have every argument, and NaN in the others."""
    known = np.isfinite(arguments[0])
    for argument in arguments[1:]:
        known &= np.isfinite(argument)
    values = np.full(len(known), np.nan)
    if known.all() and len(known):
        return function(*arguments)
    if known.any():
        values[known] = function(*(argument[known] for argument in arguments))
    return values


def fill(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def only(rows: object, values: Floats) -> Floats:
    """The values in those rows, and unknown in the rest."""
    return np.where(np.asarray(rows), values, np.nan)
