"""Reference numbers for the propagation models, and links to try them on."""

import csv

import numpy as np
import pytest

from calc import climate
from monitor.inventory.design import LinkDesign
from tests.support import needs


def vectors(name):
    """A reference file as columns: floats where they are numbers, with NaN for an empty cell."""
    with needs.shared(f"propagation/vectors/{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    columns = {}
    for key in rows[0]:
        try:
            columns[key] = np.array([float(row[key] or "nan") for row in rows])
        except ValueError:
            columns[key] = np.array([row[key] for row in rows])
    return columns


def agree(actual, expected, relative=0.0, absolute=0.0):
    actual, expected = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    assert actual.shape == expected.shape
    allowed = absolute + relative * abs(expected) + np.where(expected == 0, 1e-9, 0)
    wrong = ~((abs(actual - expected) <= allowed) | (np.isnan(actual) & np.isnan(expected)))
    assert not wrong.any(), f"got {actual[wrong]}, expected {expected[wrong]}"


def needs_maps():
    if not climate.maps_installed():
        pytest.skip(f"needs the climate maps: {climate.HOW_TO_GET_MAPS}")


def link(**changes):
    """An invented 18 GHz hop with its climate stated, so that it needs no maps."""
    columns = {
        "id": "hop",
        "frequency_ghz": 18,
        "length_km": 10,
        "polarisation": "H",
        "a_antenna_asl_m": 100,
        "b_antenna_asl_m": 120,
        "r001_mm_h": 42,
        "dn1": -400,
        "sa_m": 50,
        "design_rsl_dbm": -40,
        "threshold_dbm": -75,
    }
    return LinkDesign(**columns | changes)


def trunk(**changes):
    """A long 6 GHz hop whose p0 is 21.92 %, as a third party's test of P.530-17 has it."""
    path = {"frequency_ghz": 6, "length_km": 40, "a_antenna_asl_m": 300, "b_antenna_asl_m": 350}
    return link(**path | changes)
