import pytest

from monitor.files.options import FileOptions, read_mapping
from monitor.inventory.link_file import read_links
from monitor.model.errors import InputError
from tests.support.files import said


def design(text, columns):
    return read_links(text.encode(), "f", FileOptions(columns)).designs[0]


@pytest.mark.parametrize("heading", ["Lat South", "Lat West", "lat_south", "Lat deg S1"])
def test_a_site_word_is_no_hemisphere(heading):
    assert design(f"id,{heading}\nx,0.1", {heading: "b_lat"}).b_lat == 0.1


@pytest.mark.parametrize(
    "heading", ["Lat °S", "Lat (South)", "Lat (south positive)", "Lat ° South", "lat_deg_south"]
)
def test_degrees_or_brackets_make_a_hemisphere(heading):
    assert design(f"id,{heading}\nx,0.1", {heading: "b_lat"}).b_lat == -0.1


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("id,Longitude (°W) S1\nx,-3.5", "a_lon"),
        ("id,a_lat\n,°S\nx,-3.5", "a_lat"),
        ('[{"id": "x", "Latitude (°S) S2": -3.5}]', "b_lat"),
    ],
)
def test_the_advice_for_a_minus_sign_under_west_or_south_works(text, column):
    with pytest.raises(InputError) as raised:
        design(text, {})
    theirs, ours = said(raised.value).split("'")[-2].split("=")
    assert getattr(design(text, {theirs: ours}), column) == -3.5


def test_comments_without_a_space():
    text = b"#comment\n#Note: ours, from March\n###\n#Ref = id\n#1 Dist,length_km\n"
    assert read_mapping(text, "m").columns == {"#Ref": "id", "#1 Dist": "length_km"}


@pytest.mark.parametrize(("target", "warnings"), [("a_lon", 1), ("a_lon (deg W)", 0)])
def test_a_bare_west_on_a_longitude_is_warned_of(target, warnings):
    found = read_links(b"id,a_lat,Lon West\nx,25.7,80.1", "f", FileOptions({"Lon West": target}))
    assert ["(deg W)" in each.message for each in found.warnings] == [True] * warnings
