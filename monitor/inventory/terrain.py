"""Read the terrain profile of a path."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BaseModel, model_validator

from monitor.files.cells import number, refuse_if_any, validate_rows
from monitor.files.records import read_records
from monitor.inventory.columns import column
from monitor.inventory.design import LONGEST_PATH_KM, Altitude, MastHeight, first_known
from monitor.model.errors import InputError, Problem
from monitor.model.series import Floats


@dataclass(frozen=True, slots=True)
class Profile:
    distance_km: Floats  # from end a
    ground_m: Floats
    clutter_m: Floats  # trees and buildings, above the ground
    warnings: list[Problem]


class _Point(BaseModel):
    distance_km: Annotated[float | None, number(0, LONGEST_PATH_KM)] = None
    distance_m: Annotated[float | None, number(0, 1000 * LONGEST_PATH_KM)] = None
    ground_m: Altitude = None
    elevation_m: Altitude = None
    height_m: Altitude = None
    clutter_m: MastHeight = None

    @model_validator(mode="after")
    def _has_one_of_each(self) -> Self:
        if [self.distance_km, self.distance_m].count(None) != 1:
            raise ValueError("a point needs one distance: distance_km or distance_m")
        if [self.ground_m, self.elevation_m, self.height_m].count(None) != 2:
            raise ValueError("a point needs one ground height: ground_m, elevation_m or height_m")
        return self


def read_profile(data: bytes, name: str) -> Profile:
    """Points from end a to end b, both included."""
    records = read_records(
        data, name, known_columns=_Point.model_fields, required=[], list_keys=["profile", "points"]
    )
    rows = validate_rows(_Point, records)
    if records.problems and not rows:
        # Every row has the same fault when it is the header that is wrong.
        raise InputError(
            f"{name} has no usable point. A profile has the columns distance_km and ground_m.",
            records.warnings + records.problems[:3],
        )
    points = [point for _, point in rows]
    distances_km = [first_known(p.distance_km, (p.distance_m or 0) / 1000) or 0 for p in points]
    records.problems += [
        Problem("distances must increase from end a to end b", row.line)
        for (row, _), (before, this) in zip(rows[1:], pairwise(distances_km), strict=True)
        if this <= before
    ]
    if points and not records.problems and distances_km[0] != 0:
        records.problems.append(Problem("the first point is end a, at distance 0", rows[0][0].line))
    refuse_if_any(records.problems, name)
    if len(points) < 2:
        raise InputError(f"{name} needs a point at each end, and the terrain between them.")
    return Profile(
        distance_km=column(distances_km),
        ground_m=column(first_known(p.ground_m, p.elevation_m, p.height_m) for p in points),
        clutter_m=column(point.clutter_m or 0 for point in points),
        warnings=records.warnings,
    )
