"""What must hold for every link that can be written down."""

import contextlib
import io
import random
import re

import numpy as np
import pytest
from rich.console import Console

from monitor.cli.design_text import print_prediction
from monitor.inventory.design import LinkDesign, Method
from monitor.inventory.fading import Fading
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.modes import example_mode_tables
from monitor.inventory.prediction import LinkPrediction, predict_links
from monitor.inventory.remedies import with_remedies
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from tests.support.vectors import needs_maps

pytestmark = pytest.mark.filterwarnings("error")

AB = Direction.A_TO_B


def any_links(count):
    """Links from 1 to 100 GHz and 50 m to 200 km, anywhere, with any mix of features."""
    rng = np.random.default_rng(530)
    extras = {
        "dispersive_margin_db": (20, 70),
        "space_diversity_m": (1, 30),
        "frequency_diversity_ghz": (0.01, 1),
        "signature_width_mhz": (5, 120),
        "antenna_xpd_db": (20, 45),
        "ageing_db": (0, 3),
        "a_antenna_asl_m": (-400, 5000),
        "b_antenna_asl_m": (-400, 5000),
    }
    corners = [(f, d, lat) for f in (1, 100) for d in (0.05, 200) for lat in (-90, 26, 90)]
    for number in range(count):
        f, d, lat = 10 ** rng.uniform(0, 2), 0.05 * 4000 ** rng.random(), rng.uniform(-90, 90)
        f, d, lat = corners[number // 4] if number < 4 * len(corners) else (f, d, lat)
        yield LinkDesign(
            id=number,
            frequency_ghz=f,
            length_km=d,
            a_lat=lat,
            a_lon=rng.choice([-180, 52, 180, rng.uniform(-180, 180)], p=[0.05, 0.1, 0.05, 0.8]),
            polarisation="HV"[number % 2],
            method=list(Method)[number % 4],
            logk=rng.uniform(-6, -3),
            dn75=rng.uniform(0, 60),
            terrain_mean_m=rng.uniform(0, 500),
            design_rsl_dbm=rng.uniform(-85, -20),
            threshold_dbm=-80,
            signature_depth_db=rng.uniform(10, 40),
            required_ci_db=rng.uniform(0, 15),
            availability_target_pct=100 - 10 ** rng.uniform(-4, 0),
            **{name: rng.uniform(*span) for name, span in extras.items() if rng.random() < 0.3},
        )


def test_any_link_anywhere():
    needs_maps()
    designs = list(any_links(2100))
    predictions = with_remedies(designs, predict_links(designs))
    sides = [each.directions[AB] for each in predictions]
    for each in sides:
        assert 0 <= each.availability_pct <= 100
        assert each.unknown.keys() <= {"rain_annual_pct", "required_margin_db"}
        assert all(getattr(each, name) is None for name in each.unknown)

    fading = Fading.of_predictions([(each, AB) for each in predictions])
    outages_pct = [fading.outage_pct(np.full(len(sides), db)) for db in np.arange(-1, 90, 0.5)]
    assert (np.diff(outages_pct, axis=0) <= 1e-12).all()

    required_db = np.array([each.required_margin_db for each in sides], dtype=float)
    allowed_pct = np.array([100 - design.availability_target_pct for design in designs])
    solved = np.isfinite(required_db)
    assert solved.mean() > 0.7
    assert (fading.outage_pct(required_db)[solved] <= allowed_pct[solved] * (1 + 1e-9)).all()
    assert (fading.outage_pct(required_db - 1e-4)[solved] > allowed_pct[solved]).all()
    assert (outages_pct[-1][~solved] > allowed_pct[~solved]).all()

    for row in (0, 77, 1234, 2099):
        alone = predict_links([designs[row]])[0].directions[AB]
        together = sides[row].availability_pct, sides[row].required_margin_db
        assert (alone.availability_pct, alone.required_margin_db) == pytest.approx(together)


def test_no_mix_of_accepted_values_raises():
    """Each column takes the extremes that the link file accepts, or is left out."""
    candidates = (
        -3000,
        -500,
        -140,
        -50,
        -10,
        0,
        0.001,
        0.05,
        0.3,
        1,
        5,
        30,
        90,
        99.999999,
        300,
        500,
        1000,
        5000,
        9000,
    )
    choices = {"method": list(Method), "polarisation": ["H", "V"], "atpc": [True]}
    choices["modes"] = list(example_mode_tables())
    for name, field in LinkDesign.model_fields.items():
        if field.annotation == float | None:
            accepted = []
            for value in candidates:
                with contextlib.suppress(InputError):
                    accepted.append(getattr(design_from_fields({"id": "x", name: value}), name))
            choices[name] = [accepted[0], accepted[len(accepted) // 2], accepted[-1]]
    rng = random.Random(7)
    designs = [
        LinkDesign(id=n, **{k: rng.choice(v) for k, v in choices.items() if rng.random() < share})
        for n, share in enumerate([0.2, 0.6, 0.9] * 400)
    ]
    console = Console(file=io.StringIO())
    for design, prediction in zip(
        designs, with_remedies(designs, predict_links(designs)), strict=True
    ):
        assert LinkPrediction.model_validate_json(prediction.model_dump_json()) == prediction
        print_prediction(console, design, prediction)
        for each in prediction.directions.values():
            for name in ("design_margin_db", "required_margin_db", "availability_pct"):
                assert (getattr(each, name) is None) == (name in each.unknown)
    assert not re.search(r"\b(nan|inf|None)\b", console.file.getvalue())
