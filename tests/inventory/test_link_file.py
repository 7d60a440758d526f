import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import design_from_fields, read_links
from monitor.model.errors import InputError
from tests.support.needs import ROOT

EXPECTED = [
    LinkDesign(id="007", frequency_ghz=24.913, polarisation="V", threshold_dbm=-71.5, atpc=True),
    LinkDesign(id="1.10", name="no"),
]
CSV = (
    "id,name,frequency_ghz,polarisation,threshold_dbm,atpc\n007,,24.913,V,-71.5,yes\n1.10,no,,,,\n"
)
YAML = """\
- id: 007
  frequency_ghz: 24.913
  polarisation: V
  threshold_dbm: -71.5
  atpc: true
- {id: 1.10, name: no, length_km: null}
"""
JSON = """[{"id": "007", "frequency_ghz": 24.913, "polarisation": "V", "threshold_dbm": -71.5,
"atpc": true}, {"id": 1.10, "name": "no", "length_km": null}]"""
SPREADSHEET = (
    "sep=;\r\nOur links;;\r\n;;;;;\r\n"
    " ID ;Name;Frequency (GHz);Polarization;threshold dBm;ATPC;\r\n"
    "007 ;;24,913; vertical;\u221271,5;TRUE;\r\n;;;;;;\r\n# retired\r\n1.10;no;n/a;;-;;\r\n"
)


def problems(text, name="links.csv"):
    with pytest.raises(InputError) as raised:
        read_links(text.encode(), name)
    return [(each.line, each.column, each.message) for each in raised.value.problems]


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        (CSV, "a.csv"),
        (CSV.replace(",", "\t"), "a.TSV"),
        (SPREADSHEET, "a.csv"),
        (YAML, "a.yml"),
        (f"# ours\nlinks:\n{YAML}", "a.yaml"),
        (JSON, "a.json"),
        (f'{{"items": {JSON}, "next": null}}', "a.json"),
    ],
)
def test_every_form_gives_the_same_links(text, name, named):
    links = read_links(text.encode(), name if named else "upload")
    assert (links.designs, links.warnings) == (EXPECTED, [])


def test_what_is_stored_reads_back():
    designs = read_links((ROOT / "examples/links.csv").read_bytes(), "links.csv").designs
    for design in [*designs, *EXPECTED, LinkDesign(id="n/a", method="vigants", a_carrier=59)]:
        stored = json.dumps(design.model_dump(mode="json", exclude_none=True))
        assert LinkDesign.model_validate_json(stored) == design


def test_every_bad_cell_is_reported_by_line_and_column():
    found = problems(
        "id,frequency_ghz,polarisation,a_lat,threshold_dbm,a_host\n"
        "one,18000,X,50,70,\n\n"
        ",18,H,151.2,-70,radio:snmp\n"
        "one,ten,H,,nan,\n"
        "two,18,5,H,50,-70,radio\n"
    )
    expected = [
        (2, "frequency_ghz", "MHz typed as GHz, so write 18"),
        (2, "polarisation", "H or V"),
        (2, "threshold_dbm", "minus sign"),
        (4, "id", "required"),
        (4, "a_lat", "swapped"),
        (4, "a_host", "port"),
        (5, "frequency_ghz", "not a number"),
        (5, "threshold_dbm", "not a number"),
        (5, "id", "duplicate id 'one', first used on line 2"),
        (6, None, "7 cells"),
    ]
    assert [each[:2] for each in found] == [each[:2] for each in expected]
    assert all(want[2] in got[2] for got, want in zip(found, expected, strict=True))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("- id: a\n\n  length_km: far\n- id: b\n  dn1: [1]\n  dn1: -200\n", "a.yaml"),
        (
            '[{"id": "a{",\n\n"length_km": "far"},\n{"id": "b",\n"dn1": [1],\n"dn1": -200}]',
            "a.json",
        ),
    ],
)
def test_yaml_and_json_have_lines_too(text, name):
    assert [each[:2] for each in problems(text, name)] == [(3, "length_km"), (5, "dn1"), (6, "dn1")]


def test_yaml_defaults_are_merged():
    text = "- &first {id: a, sa_m: 5, dn1: -200}\n- dn1: -300\n  <<: *first\n  id: b\n"
    assert read_links(text.encode(), "a.yaml").designs[1] == LinkDesign(id="b", sa_m=5, dn1=-300)


def test_an_unused_column_gets_a_suggestion():
    warnings = read_links(b"id,treshold_dbm,owner\na,-70,us\n", "a.csv").warnings
    assert [str(each) for each in warnings] == [
        "line 1, column treshold_dbm: this column is not used. Did you mean threshold_dbm?",
        "line 1, column owner: this column is not used.",
    ]


def test_a_guessed_code_page_is_said():
    links = read_links("id\nKöln\n".encode("cp1252"), "a.csv")
    assert links.designs[0].id == "Köln"
    assert "Windows-1252, giving 'Köln'" in str(links.warnings[0])


@pytest.mark.parametrize(
    ("cells", "height_m"),
    [
        ("1,250;6,5", 1.25),
        ("1.250;6.5", 1.25),
        ("1,250;6.5", 1250),
        ("1.250;6,5", 1250),
        ("1,250;6", None),
        ("1.250;6", None),
    ],
)
def test_a_mark_that_could_separate_thousands(cells, height_m):
    text = f"id;a_ground_m;length_km\na;{cells}\n"
    if height_m:
        assert read_links(text.encode(), "a.csv").designs[0].a_ground_m == height_m
    else:
        assert "could be 1250 or 1.250" in problems(text)[0][2]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ('id,name\na,"open\nb,next\n', "a.csv", "never closed"),
        ("ref,length_km\na,5\n", "a.csv", "add a column named id"),
        ("id\n", "a.csv", "no links"),
        ("", "a.json", "no links"),
        ("- a\n", "a.yaml", "not an object"),
        ("- id: a\n\tname: b\n", "a.yaml", "indent with spaces"),
        ("links: [{id: a}]\nlinks: [{id: b}]\n", "a.yaml", "second list"),
        ('[{"id": "a",}]', "a.json", "not valid JSON"),
        pytest.param("[" * 100_000, "a.json", "nested", id="deep JSON"),
        pytest.param("[" * 30 + "]" * 30, "a.yaml", "nested", id="deep YAML"),
    ],
)
def test_refusals_name_the_cause(text, name, cause):
    with pytest.raises(InputError) as raised:
        read_links(text.encode(), name)
    assert cause in f"{raised.value.message} {raised.value.problems}"


@given(
    st.sampled_from([CSV, YAML, JSON]),
    st.integers(0, 150),
    st.integers(0, 5),
    st.binary(max_size=4),
)
def test_a_damaged_file_is_read_or_refused(text, start, cut, junk):
    data = text.encode()
    with contextlib.suppress(InputError):
        assert read_links(data[:start] + junk + data[start + cut :], "upload").designs


def test_fields_of_a_request():
    assert design_from_fields({"id": 7, "length_km": "5,5"}) == LinkDesign(id="7", length_km=5.5)
    with pytest.raises(InputError) as raised:
        design_from_fields(
            {"id": " ", "lenght_km": 5, "dn1": True, "sa_m": 10**400, "name": "\ud800"}
        )
    found = {each.column: each.message for each in raised.value.problems}
    assert found.keys() == {"id", "lenght_km", "dn1", "sa_m", "name"}
    assert "Did you mean length_km?" in found["lenght_km"]
