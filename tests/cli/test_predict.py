import json

import typer
from typer.testing import CliRunner

from monitor.cli.predict import predict
from monitor.model.errors import InputError
from tests.support.needs import ROOT

EXAMPLES = ROOT / "examples"


def run(*arguments):
    app = typer.Typer()
    app.command()(predict)
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def test_json_has_the_public_fields_and_remedies_for_short_links_only():
    links = {link["id"]: link for link in json.loads(run(EXAMPLES / "links.csv", "--json").stdout)}
    sound, short = (links[name]["directions"]["a_to_b"] for name in ("ridge-town", "mill-quarry"))
    assert links["ridge-town"]["climate"] == {"r001_mm_h": 28, "dn1": -190, "sa_m": 110}
    public = (
        *("free_space_loss_db", "gas_loss_db", "design_rsl_dbm", "design_margin_db"),
        *("required_margin_db", "multipath_worst_month_pct", "multipath_annual_pct"),
        *("rain_a001_db", "rain_annual_pct", "rain_range", "availability_pct"),
    )
    assert all(sound[name] is not None for name in public)
    assert not sound["remedies"]
    assert "vertical_polarisation" in [remedy["kind"] for remedy in short["remedies"]]
    bare = links["depot-roof"]["directions"]["b_to_a"]
    assert {name for name in public if bare[name] is None} == bare["unknown"].keys()


def test_text_names_the_method_the_limit_and_what_is_missing():
    text = " ".join(run(EXAMPLES / "links.csv").stdout.split())
    for words in (
        "method P.530-17",
        "The link is limited by multipath.",
        "Change to vertical polarisation",
        "128QAM 71.0 18.0",
        "Required margin is unknown. Needs frequency_ghz",
    ):
        assert words in text


def test_mode_file_planned_availability_and_warnings(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text(
        "id,design_rsl_dbm,modes,planned_availability_pct,owner\n[b]x,-40,invented-56mhz,99.9971,us\n"
    )
    assert isinstance(run(file).exception, InputError)
    result = run(file, "--modes", EXAMPLES / "modes.csv", "--json")
    assert json.loads(result.stdout)[0]["directions"]["a_to_b"]["design_margin_db"] == 45
    assert "column owner" in result.stderr
    text = run(file, "--modes", EXAMPLES / "modes.csv").stdout
    assert text.startswith("[b]x\n")
    assert "the planning tool gave 99.9971 %" in text


def test_a_file_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        assert "Cannot read" in run(path).exception.message


def test_a_fleet_larger_than_one_batch(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("id,modes\n" + "".join(f"{number},\n" for number in range(501)))
    assert [link["id"] for link in json.loads(run(file, "--json").stdout)] == list(
        map(str, range(501))
    )
    file.write_text(file.read_text() + "last,absent\n")
    result = run(file, "--json")
    assert (result.stdout, type(result.exception)) == ("", InputError)
