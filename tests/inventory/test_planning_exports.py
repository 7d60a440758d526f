import gzip
import zipfile
from io import BytesIO

import pytest

from monitor.files import workbooks
from monitor.files.options import NameMapping, read_mapping, write_mapping
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from monitor.inventory.terrain import read_profile
from monitor.model.ends import Direction
from tests.support.files import workbook
from tests.support.link_files import read, refusal

PATHLOSS = {
    "Site name S1": "Hill",
    "Site name S2": "Town",
    "Latitude S1": "55 50 15.00 N",
    "Longitude S1": "007 54 18.00 W",
    "Elevation (ft) S1": 1000,
    "TR Antenna height (m) S1": 25,
    "Tower height (m) S1": 60,
    "Frequency (MHz)": 23000,
    "Polarization": "Vertical",
    "Path length (mi)": 2.5,
    "TX power (dBm) S1": 13,
    "TX power (watts) S1": 0.02,
    "Circ. branching loss (dB) S1": 1.7,
    "TX line loss (dB) S1": 0.5,
    "Receive signal (dBm) S1": -44,
    "Receive signal (dBm) S2": -43.62,
    "RX threshold level (dBm) S2": -82.5,
    "#1 ATPC S1": "Yes",
}
HOP = LinkDesign(
    id="Hill-Town",
    a_name="Hill",
    b_name="Town",
    a_lat=55.8375,
    a_lon=-7.905,
    a_ground_m=304.8,
    a_height_m=25,
    frequency_ghz=23,
    polarisation="V",
    length_km=4.02336,
    a_tx_dbm=13,
    a_loss_db=2.2,
    a_design_rsl_dbm=-44,
    b_design_rsl_dbm=-43.62,
    b_threshold_dbm=-82.5,
    atpc=True,
)
ROWS = [["Link budget"], [], list(PATHLOSS), list(PATHLOSS.values())]


@pytest.mark.parametrize(
    "data",
    [
        "\n".join(",".join(map(str, row)) for row in ROWS),
        "\n".join("".join(f"{cell!s:32}" for cell in row) for row in ROWS),
        "- " + "\n  ".join(f'"{key}": {value}' for key, value in PATHLOSS.items()),
        workbook({"Cover": [["Our network"]], "Links": ROWS}),
        gzip.compress(workbook({"Links": [[], *(["", *row] for row in ROWS)]})),
    ],
    ids=["csv", "fixed widths", "yaml", "xlsx", "xlsx.gz"],
)
def test_a_pathloss_export_needs_no_mapping(data):
    links = read(data)
    assert links.designs == [HOP]
    assert links.understanding.unused == ["Tower height (m) S1", "TX power (watts) S1"]


def test_a_level_in_an_end_s_column_is_received_there():
    (prediction,) = predict_links([HOP])
    assert prediction.expectation(Direction.A_TO_B).design_rsl_dbm == -43.62


def test_the_older_pathloss_header_and_two_carriers_on_one_hop():
    text = (
        "Site name 1,Site name 2,Latitude 2,Elevation 1(m),Polarization\nA,B,50,10,H\nA,B,50,10,V"
    )
    found = [(each.id, each.b_lat, each.a_ground_m) for each in read(text).designs]
    assert found == [("A-B-H", 50, 10), ("A-B-V", 50, 10)]
    assert "add an id column" in refusal(text.replace("V", "H"))


def test_an_aviat_link_report():
    text = "Links\n\nLink Name,Site A Tx Freq (MHz),Site Z Tx Freq (MHz),"
    text += "Site A Current RSL,ATPC Status"
    assert read(f"{text}\nX,11245,10755,-38,Enabled").designs == [
        LinkDesign(id="X", name="X", a_frequency_ghz=11.245, b_frequency_ghz=10.755, atpc=True)
    ]


@pytest.mark.parametrize(
    ("column", "text", "degrees"),
    [
        ("a_lon", "-118.74722222", -118.747222),
        ("a_lat", "55 50 14.00 N", 55.837222),
        ("a_lon", "007 54 24.00 W", -7.906667),
        ("a_lon", "3.523W", -3.523),
        ("a_lat", "32° 18' 23.1\" N", 32.306417),
        ("a_lat", "S 32º18′23,1″", -32.306417),
        ("a_lon", "122° 36.875' W", -122.614583),
        ("a_lat", "50:22:15.6N", 50.371),
        ("a_lat", "50,371", 50.371),
        ("a_lat", "−0 30 00", -0.5),
        ("a_lat", "33-51-36.0 s", -33.86),
    ],
)
def test_coordinates(column, text, degrees):
    (design,) = read(f"id;{column}\na;{text}").designs
    assert getattr(design, column) == pytest.approx(degrees, abs=1e-6)


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("length_km", "5 mi", "length_km", 8.04672),
        ("length_m", "1500", "length_km", 1.5),
        ("Distance in miles", "5", "length_km", 8.04672),
        ("Path length (mi)", "5 km", "length_km", 5),
        ("Frequency (MHz)", "18,000", "frequency_ghz", 18),
        ("Frequency (MHz)", "18.000", "frequency_ghz", 18),
        ("Frequency", "24913", "frequency_ghz", 24.913),
        ("frequency_ghz", "24,913", "frequency_ghz", 24.913),
        ("threshold_dbm", "−71,5 dBm", "threshold_dbm", -71.5),
        ("Antenna diameter (ft)", "2", "b_dish_m", 0.6096),
        ("a_tx_dbm", "100 mW", "a_tx_dbm", 20),
        ("a_gain_dbi", "30 dBd", "a_gain_dbi", 32.15),
        ("availability_target_pct", "99.999 %", "availability_target_pct", 99.999),
        ("0.01% rain rate (mm/hr)", "42", "r001_mm_h", 42),
    ],
)
def test_units(heading, cell, column, value):
    links = read(f"id;{heading}\na;{cell}")
    assert (getattr(links.designs[0], column), links.warnings) == (value, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id;a_lat\na;7 54 24 W", "swapped"),
        ("id;a_lat\na;50 61 00 N", "over 59"),
        ("id;a_lat\na;-50.1 N", "minus sign"),
        ("id;a_lat\na;5551234.5", "projected"),
        ("id;length_km\na;5 GHz", "is in GHz"),
        ("id;Length (m)\na;1,234", "--decimal"),
        ("id;length_km\n;mi\na;5", "disagree"),
        ("id;Distance (km);Path length (km)\na;5;6", "repeats"),
        ("id\n1.23457E+11", "spreadsheet has cut"),
        ("Name, Latitude, Longitude\nHill, 50, 8", "list of sites"),
        ("[[" * 50, "nested"),
        ("id,direction,length_km\na,1,5\na,2,6", "other row"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause(text, cause):
    assert cause in refusal(text)


def test_text_in_a_workbook_may_have_points_between_thousands():
    rows = [["id", "a_ground_m", "length_km"], ["a", "1.250", "6,5"]]
    assert "could be 1250" in refusal(workbook({"S": rows}))
    assert read(workbook({"S": rows}), decimal=",").designs[0].a_ground_m == 1250


def test_a_workbook_s_rows_keep_their_numbers():
    assert "line 4" in refusal(workbook({"S": [[], [], ["id", "length_km"], ["a", "far"]]}))


def test_what_copying_from_a_web_page_adds():
    assert read("```yaml\n- id:\xa0a\n\xa0 sa_m: \uff15\n```").designs == [
        LinkDesign(id="a", sa_m=5)
    ]


def test_a_request_may_hold_units_too():
    assert design_from_fields({"id": "a", "a_height_m": "100 ft"}).a_height_m == 30.48


def test_a_length_without_a_unit_is_warned_of_and_a_row_of_units_gives_one():
    assert "length_mi" in str(read("id,Length\na,5").warnings[0])
    links = read("id,Length\n,(mi)\na,5")
    assert (links.designs, links.warnings) == ([LinkDesign(id="a", length_km=8.04672)], [])


@pytest.mark.parametrize("footer", ["Total,11", "Exported on 1 May,", "All data without warranty"])
def test_a_footer_is_no_link(footer):
    links = read(f"id,length_km\na,5\nb,6\nc,\n{footer}")
    assert [design.id for design in links.designs] == ["a", "b", "c"]
    assert "footer" in links.warnings[0].message


def test_ids_that_a_spreadsheet_made_numbers_of():
    assert [each.id for each in read("id\n7.0\n8.0\nhop").designs] == ["7", "8", "hop"]
    assert [each.id for each in read("id\n7.0\n7.1").designs] == ["7.0", "7.1"]
    assert [each.id for each in read(workbook({"S": [["id"], [7], ["007"]]})).designs] == [
        "7",
        "007",
    ]


def test_mapping():
    text = "Ref,Dist (mi),Up,Region\na,5,100,north"
    links = read(
        text, columns={"ref": "id", "Dist (mi)": "length_km", "Up": "a_height_ft", "Region": ""}
    )
    assert links.designs == [LinkDesign(id="a", length_km=8.04672, a_height_m=30.48)]
    assert links.warnings == []
    assert "Did you mean length_km" in refusal(text, columns={"Up": "lenght_km"})
    assert "does not have" in read("id\na", columns={"Dst": "length_km"}).warnings[0].message
    assert "Did you mean b_lat" in read("id,Lattitude S2\na,5").warnings[0].message


@pytest.mark.parametrize(
    "text",
    [
        "# ours\nRef=id\n#1 Dist (mi) = length_km\n",
        'Ref: id\n"#1 Dist (mi)": length_km\n',
        '{"Ref": "id", "#1 Dist (mi)": "length_km"}',
        "theirs,ours\nRef,id\n#1 Dist (mi),length_km\n",
        write_mapping(NameMapping({"Ref": "id", "#1 Dist (mi)": "length_km"})),
    ],
)
def test_mapping_files(text):
    found = read_mapping(text.encode("utf-16"), "m")
    assert found == NameMapping({"Ref": "id", "#1 Dist (mi)": "length_km"})


def test_a_named_code_page():
    links = read("id\nМосква".encode("cp1251"), encoding="cp1251")  # noqa: RUF001
    assert (links.designs[0].id, links.warnings) == ("Москва", [])


def test_what_only_workbooks_have():
    rows = [["id", "region", "availability_target_pct"], ["a", "", 0.9999], ["b"]]
    data = workbook(
        {"N": rows, "S": rows[:2]}, lambda sheet: sheet.merge_range("B2:B3", sheet.name)
    )
    links = read(data)
    assert [(d.region, d.availability_target_pct) for d in links.designs] == [
        ("N", 99.99),
        ("N", None),
    ]
    assert "'S' too" in links.warnings[0].message
    assert read(data, sheet="s").designs[0].region == "S"
    assert "There are: N, S" in refusal(data, sheet="W")
    broken = workbook({"S": rows}, lambda sheet: sheet.write_formula("C3", "=X!A1", None, "#REF!"))
    assert "#REF!" in read(broken).warnings[0].message


def test_a_workbook_past_the_limits_is_refused_before_it_is_loaded(monkeypatch):
    rows = {"S": [["id"], ["a"]]}
    assert "stray cells" in refusal(workbook(rows, lambda sheet: sheet.write("XFD1048576", 1)))
    assert "damaged" in refusal(workbook(rows)[:-40])
    other = BytesIO()
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("links.csv", "id\na")
    assert "Unpack it" in refusal(other.getvalue())
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED_BYTES", 1000)
    assert "unpacks to over" in refusal(workbook(rows))


def test_a_profile_in_miles_and_feet():
    rows = [
        ["Range (mi.)", "Terrain height (ft)", "Obstruction height (ft)"],
        [0, 1000],
        [5, 500, 50],
    ]
    profile = read_profile(workbook({"S": rows}), "p")
    assert profile.distance_km.tolist() == [0, 8.04672]
    assert (profile.ground_m.tolist(), profile.clutter_m.tolist()) == ([304.8, 152.4], [0, 15.24])
