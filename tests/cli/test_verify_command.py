import json
import subprocess
import sys

import pytest

from tests.support.acceptance_scenes import both_ways_csv
from tests.support.product import Product
from tests.support.scenes import add_link, import_text, spells


@pytest.fixture
def database_url(tmp_path):
    """The operations' own tests cover PostgreSQL."""
    return f"sqlite:///{tmp_path / 'fadewatch.db'}"


@pytest.fixture
def built(fleet, tmp_path, database_url):
    for link, region, level_dbm in (("good", "N", -40), ("near", "N", -43.5), ("bad", "S", -60)):
        add_link(fleet, id=link, region=region)
        import_text(fleet, both_ways_csv(spells((6, level_dbm)), link))
    add_link(fleet, id="new", region="E")
    return Product(tmp_path, database_url)


def test_exit_status_and_json(built):
    listed = json.loads(built.run("verify", "--json", status=1).stdout)
    verdicts = {"bad": "fail", "good": "pass", "near": "marginal", "new": "inconclusive"}
    assert {each["id"]: each["verdict"] for each in listed} == verdicts
    assert built.json("verify", "near") == listed[2]
    assert "no levels" in built.run("verify", "--region", "E", status=3).stdout
    assert "side lobe" in built.run("verify", "bad", status=1).stdout


def test_accepting_a_region_with_a_report(built):
    arguments = ("verify", "--region", "N", "--accept", "--html")
    assert "Cannot write" in built.run(*arguments, "missing/report.html", status=2).stderr
    assert built.json("verify", "good")["accepted"] is None
    assert "Accepted now: 2 of 2" in built.run(*arguments, "report.html").stdout
    assert "as marginal" in (built.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["god"], "Did you mean 'good'"),
        (["good", "--region", "N"], "not both"),
        (["--tolerance-db", "-1"], "over 0"),
        (["--force"], "--accept"),
    ],
)
def test_bad_input(built, arguments, said):
    assert said in built.run("verify", *arguments, status=2).stderr


def test_the_command_does_not_load_fastapi():
    code = (
        "import sys, monitor.cli.verify, monitor.web.report.page; print('fastapi' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_refused_acceptance_is_no_success(built):
    first_hour = ("verify", "good", "--to", "2025-03-01T01:00")
    assert "pass (provisional)" in built.run(*first_hour).stdout
    assert "Not accepted" in built.run(*first_hour, "--accept", status=3).stdout
