"""Files whose numbers look right under a wrong reading."""

import pytest

from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.terrain import read_profile
from monitor.model.errors import InputError
from tests.support.files import read_history, said, workbook
from tests.support.link_files import read, refusal


@pytest.mark.parametrize(
    ("heading", "column", "metres"),
    [
        ("Antenna height (m ASL) S1", "a_antenna_asl_m", 630),
        ("Antenna height (masl) S1", "a_antenna_asl_m", 630),
        ("TR Antenna height (mamsl) S2", "b_antenna_asl_m", 630),
        ("Antenna height [m a.s.l.] S1", "a_antenna_asl_m", 630),
        ("Antenna height (ft AMSL) S1", "a_antenna_asl_m", 192.024),
        ("Antenna height ASL (m) S1", "a_antenna_asl_m", 630),
        ("a_height_masl", "a_antenna_asl_m", 630),
        ("Antenna height (m AGL) S1", "a_height_m", 630),
        ("Antenna height AGL (ft) S1", "a_height_m", 192.024),
        ("Elevation (m ASL) S1", "a_ground_m", 630),
    ],
)
def test_a_heading_says_what_a_height_is_above(heading, column, metres):
    links = read(f"id,{heading}\nx,630")
    assert (links.designs, links.warnings) == ([LinkDesign(id="x", **{column: metres})], [])


def test_a_row_of_units_says_what_a_height_is_above():
    links = read("id,Elevation (m) S1,Antenna height S1\n,(masl),(m ASL)\nx,600 masl,630")
    assert links.designs == [LinkDesign(id="x", a_ground_m=600, a_antenna_asl_m=630)]


def test_a_height_above_the_wrong_thing_is_refused():
    assert "a_antenna_asl_m" in refusal("id,a_height_m\nx,330 masl")
    assert "above the ground" in refusal("id,a_antenna_asl_m\nx,30 m AGL")
    assert "above the ground" in refusal("id,Elevation (magl) S1\nx,30")
    assert "sea level" in refusal("id,Up (masl)\nx,330 m", columns={"Up (masl)": "a_height_m"})
    with pytest.raises(InputError):
        design_from_fields({"id": "x", "a_height_m": "330 masl"})
    with pytest.raises(InputError) as raised:
        read_profile(b"distance_km,ground (m ASL),clutter (m ASL)\n0,300,310\n5,300,320", "p")
    assert "subtract the ground" in said(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "id,Latitude S1,Longitude S1\n,(°S),(°W)\nx,25.76,80.19",
        "id,a_lat,a_lon\n,S,W\nx,25 45 36,80.19°",
        "id,a_lat,a_lon\n,degrees_south,[deg W]\nx,25.76 deg,80.19 W",
        "id,a_lat,a_lon\n,(°N),(°E)\nx,-25.76,80.19 W",
        "id,a_lat,a_lon\n,(DMS),(decimal degrees)\nx,25 45 36 S,-80.19",
        "id,Latitude (°S) S1,Longitude (°W) S1\nx,25.76,80.19",
        "id,a_lat,a_lon\nx,254536S,0801124W",
    ],
)
def test_hemispheres_apply_wherever_they_stand(text):
    links = read(text)
    assert (links.designs, links.warnings) == ([LinkDesign(id="x", a_lat=-25.76, a_lon=-80.19)], [])


@pytest.mark.parametrize("text", ["id,X (W)\nx,80", "id,X (°W)\nx,80", "id,X\n,(°W)\nx,80"])
def test_a_mapped_heading_keeps_its_hemisphere(text):
    heading = text.split("\n")[0].removeprefix("id,")
    assert read(text, columns={heading: "a_lon"}).designs[0].a_lon == -80


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,a_lat,a_lon\n,(°W),(°N)\nx,80,25", "swapped"),
        ("id,a_lon\n,(°W)\nx,-80", "minus sign"),
        ("id,Longitude (°E) S1\n,(°W)\nx,80", "disagree"),
        ("id,a_lon\nx,512345E", "projected"),
        ("id,a_lon\nx,3512345E", "projected"),
        ("id,a_lon\nx,40830W", "is not a coordinate"),
        ("id,Frequency,Length\n,(GHz),(nmi)\nx,18,5", "'(nmi)' is not understood"),
        ("id,Length\n,(nmi)\nx,5", "'(nmi)' is not understood"),
    ],
)
def test_a_unit_or_hemisphere_that_does_not_fit_is_named(text, cause):
    assert cause in refusal(text)


def test_a_mapping_settles_a_unit_that_is_not_understood():
    links = read("id,Frequency,Length\n-,(GHz),(Meilen)\nx,18,5", columns={"Length": "length_mi"})
    assert links.designs[0].length_km == 8.04672
    assert "read as mi" in links.warnings[0].message


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_a_point_is_not_read_two_ways(separator):
    text = "id,Frequency (MHz),Path length (m),Elevation (m) S1\nx,18.000,12.500,1.250"
    text = text.replace(",", separator)
    assert "12.500 could be 12500" in refusal(text)
    assert read(text, decimal=",").designs == [
        LinkDesign(id="x", frequency_ghz=18, length_km=12.5, a_ground_m=1250)
    ]


def test_tabs_do_not_say_what_a_point_is():
    assert "--decimal" in refusal("id\tPath length (m)\nx\t12.500")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("length_km", "12.500"), ("threshold_dbm", "-70.250"), ("a_lat", "50.125"), ("sa_m", "0.500")],
)
def test_a_number_with_one_reading_settles_three_decimals_between_tabs(heading, cell):
    links = read(f"id\ta_ground_m\t{heading}\nx\t1.250\t{cell}")
    assert (links.designs[0].a_ground_m, links.warnings) == (1.25, [])


@pytest.mark.parametrize("others", ["", "y,18,5,30\nz,18,5,30\n"])
def test_unquoted_decimal_commas_before_an_empty_last_cell(others):
    (warning,) = read(f"id,frequency_ghz,length_km,a_height_m\nx,18,5,5,\n{others}").warnings
    assert warning.line == 2
    assert "5 cells and the header 4" in warning.message
    assert "decimal comma" in warning.message


def test_history_with_unquoted_decimal_commas():
    text = "time,link,direction,rsl_dbm,tsl_dbm\n2025-01-01T00:00Z,7,1,-41,5,\n"
    assert "6 cells and the header 5" in read_history(text)[1].warnings[0]


@pytest.mark.parametrize(
    "text", ["id,length_km,\nx,5,", "id;length_km\nx;5,5;", "id,length_km\nx,5.5,"]
)
def test_a_last_separator_that_hides_no_decimal_comma(text):
    assert read(text).warnings == []


def merged(cells, value, *more):
    def edit(sheet):
        sheet.merge_range("B1:E1", "Link budget")
        sheet.merge_range(cells, value)

    header = ["", "id", "length_km", "TX power (dBm) S1", "TX power (dBm) S2"]
    return read(workbook({"S": [[], header, ["", "x"], *more]}, edit))


def test_a_cell_merged_across_both_ends_holds_for_both():
    links = merged("D3:E4", 20, ["", "y"], ["", "z"])
    assert [(d.a_tx_dbm, d.b_tx_dbm) for d in links.designs] == [(20, 20), (20, 20), (None, None)]
    assert links.warnings == []


def test_a_cell_merged_across_other_columns_is_warned_of():
    links = merged("C3:D3", 20)
    assert links.designs == [LinkDesign(id="x", length_km=20)]
    assert (links.warnings[0].line, links.warnings[0].column) == (3, "length_km")
    assert "TX power (dBm) S1" in links.warnings[0].message


@pytest.mark.parametrize("data", [rb"id\n\ud800", rb'[{"id": "\ud800"}]'])
def test_an_encoding_that_gives_half_a_character(data):
    assert "--encoding" in refusal(data, encoding="unicode_escape")
