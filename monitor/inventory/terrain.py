"""Read the terrain profile of a path."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import BaseModel

from monitor.files.cells import number, refuse_if_any, validate_rows
from monitor.files.headings import Vocabulary
from monitor.files.options import FileOptions
from monitor.files.records import read_records
from monitor.files.units import ABOVE_SEA
from monitor.inventory.columns import column
from monitor.inventory.design import LONGEST_PATH_KM, MastHeight
from monitor.model.errors import InputError, Problem
from monitor.model.series import Floats


@dataclass(frozen=True, slots=True)
class Profile:
    distance_km: Floats  # from end a
    ground_m: Floats
    clutter_m: Floats  # trees and buildings, above the ground
    warnings: list[Problem]


class _Point(BaseModel):
    distance_km: Annotated[float, number(0, LONGEST_PATH_KM)]
    ground_m: Annotated[float, number(-500, 9000, datum=ABOVE_SEA)]
    clutter_m: MastHeight = None


_ALIASES = {
    "distance": "range|dist",
    "ground": "elevation|height|terrain|terrain height|ground height|ground elevation|altitude",
    "clutter": "clutter height|obstruction|obstruction height|structure height",
}


def read_profile(data: bytes, name: str, options: FileOptions | None = None) -> Profile:
    """Points from end a to end b, both included."""
    options = options or FileOptions()
    vocabulary = Vocabulary(_Point.model_fields, _ALIASES, mapping=options.columns)
    records = read_records(data, name, vocabulary, options, list_keys=["profile", "points"])
    rows = validate_rows(_Point, records)
    if records.problems and not rows:
        # Every row has the same fault when it is the header that is wrong.
        raise InputError(
            f"{name} has no usable point. A profile has the columns distance_km and ground_m.",
            records.warnings + records.problems[:3],
        )
    points = [point for _, point in rows]
    records.problems += [
        Problem("distances must increase from end a to end b", row.line)
        for (_, before), (row, this) in pairwise(rows)
        if this.distance_km <= before.distance_km
    ]
    if points and not records.problems and points[0].distance_km != 0:
        records.problems.append(Problem("the first point is end a, at distance 0", rows[0][0].line))
    refuse_if_any(records.problems, name)
    if len(points) < 2:
        raise InputError(f"{name} needs a point at each end, and the terrain between them.")
    return Profile(
        distance_km=column(point.distance_km for point in points),
        ground_m=column(point.ground_m for point in points),
        clutter_m=column(point.clutter_m or 0 for point in points),
        warnings=records.warnings + vocabulary.idle_mappings(),
    )
