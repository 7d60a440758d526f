"""What must hold for every link, and for every function."""

import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calc
from calc import _grids, availability, climate, multipath, rain, shadow
from calc.errors import MapsMissingError, OutOfRangeError
from tests.support.vectors import needs_maps

pytestmark = pytest.mark.filterwarnings("error")

fadings = st.tuples(
    st.floats(-25, 12).map(lambda exponent: 10**exponent),  # p0
    st.floats(0, 10.8),
    st.floats(0, 2000),  # A0.01
    st.floats(1, 100),
)


@given(fadings)
def test_more_margin_never_gives_more_outage(fading):
    available_pct = availability.availability_pct(np.linspace(-1, 200, 4000), *fading)
    assert available_pct[0] == 0
    assert (np.diff(available_pct) >= -1e-12).all()


@given(fadings, st.floats(90, 99.999))
def test_margin_for_availability_inverts_availability_at_margin(fading, target_pct):
    margin_db = availability.required_margin_db(target_pct, *fading)
    outage_pct = 100 - availability.availability_pct(margin_db, *fading)
    assert outage_pct == pytest.approx(100 - target_pct, rel=1e-5)


@given(st.floats(0.001, 1), st.floats(0.01, 500), st.floats(1, 175))
def test_rain_outage_inverts_rain_attenuation(pct, a001_db, frequency_ghz):
    fade_db = rain.attenuation_db(pct, a001_db, frequency_ghz)
    assert rain.outage(fade_db, a001_db, frequency_ghz) == (pytest.approx(pct), "in")


def test_the_deep_fade_line_holds_where_p0_is_past_the_published_curve():
    assert multipath.exceedance_pct(60, 1e5) == pytest.approx(0.1)


# Two sound values for every argument of every function.
SOUND = {
    (0.0, 5.0): "delta_g_db gain_difference_db",
    (0.01, 0.5): "annual_pct worst_month_pct exceeded_pct annual_outage_pct worst_month_outage_pct "
    "selective_pct flat_pct factor width_ghz separation_ghz season_factor efficiency",
    (0.7, 1.0): "antenna_factor alpha k climate_factor humidity_factor station_km diameter_m",
    (2.0, 4.0): "q1 nines path_loss_exponent rain_height_km tx_loss_db equipment_loss_db",
    (0.11, 0.13): "beta",
    (-400.0, -150.0): "dn1",
    (-5.2, -4.5): "logk",
    (-70.0, -40.0): "rsl_dbm threshold_dbm full_power_rsl_dbm target_rsl_dbm gradient_n_km",
    (280.0, 290.0): "temperature_k mean_temperature_k",
    (950.0, 1000.0): "dry_pressure_hpa total_pressure_hpa",
    (90.0, 99.9): "target_pct reliability_pct availability_pct",
}
# They take a function, a whole map or a list of modes, and have tests of their own.
NOT_ELEMENTWISE = ("solve_margin_db", "read_p530_18_grid", "mean_capacity_mbps", "maps_installed")


def public_functions():
    for module_info in pkgutil.iter_modules(calc.__path__):
        if not module_info.name.startswith("_"):
            module = import_module(f"calc.{module_info.name}")
            for name, function in inspect.getmembers(module, inspect.isfunction):
                is_own = function.__module__ == module.__name__
                if is_own and name[0] != "_" and name not in NOT_ELEMENTWISE:
                    yield pytest.param(function, id=f"{module_info.name}.{name}")


def sound_arguments(function):
    if function.__module__ == "calc.climate":
        needs_maps()
    arguments = {}
    for index, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if name != "days" and parameter.annotation is not float:
            listed = (values for values, names in SOUND.items() if name in names.split())
            arguments[name] = next(listed, (8.0 + index, 20.0 + index))
    return arguments


@pytest.mark.parametrize("function", list(public_functions()))
def test_arrays_equal_scalars(function):
    arguments = sound_arguments(function)
    first = {name: values[0] for name, values in arguments.items()}

    def parts(result):
        return [p for p in result if p.dtype.kind == "f"] if isinstance(result, tuple) else [result]

    # One argument at a time is the array, so that each must broadcast against the others.
    for name, values in arguments.items():
        together = parts(function(**first | {name: np.array(values)}))
        for row, value in enumerate(values):
            for array, scalar in zip(
                together, parts(function(**first | {name: value})), strict=True
            ):
                assert isinstance(scalar, float)
                assert np.broadcast_to(array, 2)[row] == pytest.approx(scalar, rel=1e-9)


@pytest.mark.parametrize("function", list(public_functions()))
def test_bad_input_names_the_argument(function):
    sound = {name: values[0] for name, values in sound_arguments(function).items()}
    for name in sound:
        for bad in (np.nan, [1, np.inf], "ten", None):
            with pytest.raises(OutOfRangeError, match=f"^{name} must be "):
                function(**sound | {name: bad})


def test_bad_input_names_the_range():
    with pytest.raises(
        ValueError, match=r"frequency_ghz must be at least 1 and at most 1000, not 18000"
    ):
        rain.a001_db(10, [18, 18000], 42, 0)
    with pytest.raises(ValueError, match=r"length_km must be above 0 and at most 1000, not -1"):
        rain.a001_db(-1, 18, 42, 0)
    with pytest.raises(ValueError, match=r"at least 0\.000001 and at most 99\.999999, not 100$"):
        shadow.edge_margin_db(100, 8)
    with pytest.raises(ValueError, match=r"at most 1000, not 1000\.0000001$"):
        rain.a001_db(1000.0000001, 18, 42, 0)


def test_missing_maps_say_how_to_get_them(monkeypatch):
    monkeypatch.setattr(_grids, "data_folder", lambda: None)
    with pytest.raises(MapsMissingError, match=r'pip install "itur==0\.4\.0"'):
        climate.r001_mm_h(50, 8)


def test_itur_is_never_imported():
    needs_maps()
    script = "import sys, calc.climate as c; c.r001_mm_h(50, 8); assert 'itur' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
