"""Medians of many groups at once."""

import numpy as np

from monitor.model.series import Floats, Times


def group_medians(groups: Times, values: Floats) -> tuple[Times, Floats]:
    """Each group that holds a number, with its median. `groups` is sorted; NaN is left out."""
    known = ~np.isnan(values)
    groups, values = groups[known], values[known]
    if not len(groups):
        return groups, values
    if groups[0] == groups[-1]:  # as with live readings, where the set-up below is most of the cost
        ordered = np.sort(values)
        return groups[:1], (ordered[[(len(values) - 1) // 2]] + ordered[len(values) // 2]) / 2
    starts = np.flatnonzero(np.diff(groups, prepend=groups[0] - 1))
    counts = np.diff(starts, append=len(groups))
    # Sorting short rows of a table is several times faster than one sort by two keys.
    row = np.repeat(np.arange(len(starts)), counts)
    if len(starts) * counts.max() <= 4 * len(values):
        table = np.full((len(starts), counts.max()), np.nan)
        table[row, np.arange(len(values)) - starts[row]] = values
        return groups[starts], row_medians(table)
    ordered = values[np.lexsort((values, row))]
    return groups[starts], (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2


def row_medians(table: Floats) -> Floats:
    """The median of the numbers in each row, or NaN for a row that has none."""
    ordered = np.sort(table, axis=1)
    counts = (~np.isnan(ordered)).sum(axis=1)
    rows = np.arange(len(table))
    medians: Floats = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return medians
