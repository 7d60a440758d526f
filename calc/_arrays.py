"""Check arguments and shape results."""

from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc.errors import OutOfRangeError

Floats = NDArray[np.float64]


def checked(
    name: str, value: ArrayLike, low: float = -inf, high: float = inf, *, above: bool = False
) -> Floats:
    """The value as finite floats within the limits. With `above`, `low` itself is refused."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        found = repr(value)[:40]
    else:
        good = np.isfinite(array) & (array > low if above else array >= low) & (array <= high)
        if good.all():
            return array
        found = _figure(array[~good].flat[0])
    limits = [f"{'above' if above else 'at least'} {_figure(low)}"] if low > -inf else []
    limits += [f"at most {_figure(high)}"] if high < inf else []
    wanted = " and ".join(limits) or "a finite number"
    raise OutOfRangeError(name, f"must be {wanted}, not {found}")


def _figure(value: float) -> str:
    """With every digit, or a limit of 99.999999 would read as 100."""
    is_plain = value == 0 or 1e-9 < abs(value) < 1e15
    return np.format_float_positional(value, trim="-") if is_plain else repr(float(value))


def positive(name: str, value: ArrayLike, high: float = inf) -> Floats:
    return checked(name, value, 0, high, above=True)


def frequency(value: ArrayLike, low_ghz: float = 0.03) -> Floats:
    return checked("frequency_ghz", value, low_ghz, 1000)


def length(value: ArrayLike) -> Floats:
    return positive("length_km", value, 1000)


def height(name: str, value: ArrayLike) -> Floats:
    return checked(name, value, -500, 11_000)


def latitude(value: ArrayLike, name: str = "lat_deg") -> Floats:
    return checked(name, value, -90, 90)


def longitude(value: ArrayLike, name: str = "lon_deg") -> Floats:
    return checked(name, value, -360, 360)


def percentage(name: str, value: ArrayLike) -> Floats:
    return checked(name, value, 0, 100)


def power_ratio(level_db: ArrayLike) -> Floats:
    """10^(dB/10), held where it would overflow."""
    return result(10 ** (np.minimum(level_db, 1000) / 10))


def result(value: ArrayLike) -> Floats:
    """An array, or a numpy float where every argument was a scalar."""
    return np.asarray(value, dtype=np.float64)[()]
