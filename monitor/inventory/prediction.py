"""Predict each link's levels, margins and availability from its design."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from monitor.inventory import gaps, hops
from monitor.inventory.budget import Budget, budget_of
from monitor.inventory.columns import column, optional
from monitor.inventory.design import DEFAULT_TARGET_PCT, LinkDesign, Method
from monitor.inventory.fading import Fading
from monitor.inventory.modes import ModeTable, tables_of
from monitor.inventory.paths import Path, resolve_paths
from monitor.inventory.performance import mode_columns, performance_columns
from monitor.inventory.results import DirectionPrediction, LinkPrediction
from monitor.inventory.review import review
from monitor.model.ends import Direction

__all__ = ["DirectionPrediction", "LinkPrediction", "predict_links"]

# Batches keep the arrays in the processor's cache, and memory level on a large fleet.
_BATCH_LINKS = 2000


def predict_links(
    designs: Sequence[LinkDesign], mode_tables: Mapping[str, ModeTable] | None = None
) -> list[LinkPrediction]:
    """Each link gets all that its data allows. Only an unknown mode table is an InputError."""
    tables = tables_of(designs, mode_tables)
    predictions = []
    for start in range(0, len(designs), _BATCH_LINKS):
        batch = slice(start, start + _BATCH_LINKS)
        predictions += _predict(designs[batch], tables[batch])
    return predictions


def _predict(
    designs: Sequence[LinkDesign], tables: Sequence[ModeTable | None]
) -> list[LinkPrediction]:
    links = list(zip(designs, resolve_paths(designs), tables, strict=True))
    sides = iter(_predict_directions([(*link, way) for link in links for way in Direction]))
    predictions = []
    for design, path, table in links:
        directions = {direction: next(sides) for direction in Direction}
        findings, notes = review(design, path, table, directions)
        predictions.append(
            LinkPrediction(
                id=design.id,
                method=design.method or Method.P530_17,
                length_km=path.length_km,
                availability_target_pct=design.availability_target_pct or DEFAULT_TARGET_PCT,
                planned_availability_pct=design.planned_availability_pct,
                climate=path.climate,
                path=path.conditions if path.length_km is not None else None,
                directions=directions,
                assumptions=gaps.assumptions(design, path, directions) + notes,
                findings=findings,
                warnings=[finding.message for finding in findings],
                unknown=gaps.link_unknowns(path),
            )
        )
    return predictions


def _predict_directions(
    rows: Sequence[tuple[LinkDesign, Path, ModeTable | None, Direction]],
) -> list[DirectionPrediction]:
    inputs = hops.stack(
        [
            hops.hop_of(design, direction, path.length_km, path.climate, path.conditions)
            for design, path, _, direction in rows
        ]
    )
    free_space_db, gas_db = hops.free_space_loss_db(inputs), hops.gas_loss_db(inputs)
    losses_db = optional(free_space_db + gas_db)
    budgets = [
        budget_of(design, direction, loss_db, table)
        for (design, _, table, direction), loss_db in zip(rows, losses_db, strict=True)
    ]
    fading = Fading.of_hops(inputs)
    margin_db = column(budget.design_margin_db for budget in budgets)
    target_pct = column(row[0].availability_target_pct or DEFAULT_TARGET_PCT for row in rows)
    columns = {
        "frequency_ghz": optional(inputs.frequency_ghz),
        "free_space_loss_db": optional(free_space_db),
        "gas_loss_db": optional(gas_db),
        **{field.name: [getattr(b, field.name) for b in budgets] for field in fields(Budget)},
        **performance_columns(fading, margin_db, target_pct),
        **mode_columns(fading, budgets),
    }
    sides = []
    for (design, path, _, direction), *cells in zip(rows, *columns.values(), strict=True):
        values = dict(zip(columns, cells, strict=True))
        values["unknown"] = gaps.direction_unknowns(design, direction, path, values)
        sides.append(DirectionPrediction.model_validate(values))
    return sides
