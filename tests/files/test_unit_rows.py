import pytest

from monitor.files.options import FileOptions
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import read_links
from monitor.inventory.mode_file import read_modes
from monitor.model.errors import InputError
from tests.support.files import read_history, said


def read(heading, unit, cell, **columns):
    text = f"id;length_km;{heading}\n;;{unit}\nx;5;{cell}"
    return read_links(text.encode(), "f", FileOptions(columns))


@pytest.mark.parametrize(
    ("heading", "unit", "cell", "values"),
    [
        ("Antenna height S1", "m (AGL)", 30, {"a_height_m": 30}),
        ("Antenna height S1", "m (AMSL)", 300, {"a_antenna_asl_m": 300}),
        ("Elevation S1", "ft (AMSL)", 100, {"a_ground_m": 30.48}),
        ("Antenna height (m) S1", "AGL", 30, {"a_height_m": 30}),
        ("Antenna height (ft) S1", "(AMSL)", 100, {"a_antenna_asl_m": 30.48}),
        ("a_lat;a_lon", "°N/S;deg E/W", "-33;8 W", {"a_lat": -33, "a_lon": -8}),
        ("a_lat;a_lon", "deg N/S;dec. deg.", "33;-8", {"a_lat": 33, "a_lon": -8}),
        ("availability_target_pct", "% of year", 99.99, {"availability_target_pct": 99.99}),
        ("a_gain_dbi", "dB", 38, {"a_gain_dbi": 38}),
        ("Antenna gain (dBd) S1", "dB", 38, {"a_gain_dbi": 40.15}),
        ("Antenna gain (dB) S1", "dBd", 38, {"a_gain_dbi": 40.15}),
    ],
)
def test_ordinary_spellings(heading, unit, cell, values):
    links = read(heading, unit, cell)
    assert (links.designs, links.warnings) == ([LinkDesign(id="x", length_km=5, **values)], [])


def test_spellings_of_capacity_and_seconds():
    text = "name,modulation,threshold,capacity\n,,dBm,Mbits/s\nt,QPSK,-85,85\n"
    assert read_modes(text.encode(), "f").warnings == []
    text = "time,link,end,RSL,es_s\n,,,dBm,secs\n2025-03-14T10:00Z,7,a,-41,0\n"
    assert read_history(text)[1].warnings == []


def test_feet_above_sea_level_under_a_mapped_heading():
    assert read("Up", "ft (AMSL)", 100, Up="a_ground_m").designs[0].a_ground_m == 30.48


@pytest.mark.parametrize(
    ("heading", "unit", "cause"),
    [("Antenna height (m AGL) S1", "AMSL", "disagree"), ("a_lon", "°N/S", "swapped")],
)
def test_what_contradicts_the_heading_is_refused(heading, unit, cause):
    with pytest.raises(InputError) as raised:
        read(heading, unit, 30)
    assert cause in said(raised.value)


@pytest.mark.parametrize("column", ["a_lat", "a_height_m", "r001_mm_h", "a_gain_dbi"])
def test_the_advice_for_an_unknown_unit_names_a_unit(column):
    with pytest.raises(InputError) as raised:
        read(f"{column};frequency_ghz", "odd;GHz", "30;18")
    theirs, ours = said(raised.value).split("'")[-2].split("=")
    assert theirs != ours
    links = read(f"{column};frequency_ghz", "odd;GHz", "30;18", **{theirs: ours})
    assert getattr(links.designs[0], column) == 30
