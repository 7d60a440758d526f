import json
import re
import shlex
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from monitor.cli.calc import app
from monitor.inventory.calculators.catalogue import CALCULATORS
from tests.support.needs import ROOT


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


def test_json_and_text():
    line = "margin --rsl-dbm -51.2 --threshold-dbm -67"
    assert json.loads(run(f"{line} --json").stdout)["margin_db"] == pytest.approx(15.8)
    assert re.search(r"Flat fade margin +15.80 +dB +level − threshold", run(line).stdout)


def test_errors_name_the_flags():
    hop = "--length-km 5 --polarisation V --frequency-ghz"
    assert str(run(f"rain {hop} 18000").exception.problems[0]).startswith("--frequency-ghz: 18000")
    assert "--r001-mm-h (or --lat and --lon" in run(f"rain {hop} 18").exception.message
    assert run("rain").exit_code == 2


def test_the_examples_in_the_manual_run_and_cover_every_calculator(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/calculators.md").read_text(encoding="utf-8").replace("\\\n", "")
    lines = re.findall(r"^fadewatch calc (.*)", page, re.MULTILINE)
    assert {line.split()[0] for line in lines} == CALCULATORS.keys()
    for line in lines:
        assert "Method: " in run(line).stdout, line


def test_help_does_not_wait_for_numpy():
    script = "import sys, monitor.cli.calc, monitor.cli.predict; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_clearance_takes_the_flags_that_its_errors_name(tmp_path):
    path = tmp_path / "p.csv"
    path.write_text('Weg (ft),Elevation (ft)\n0,"1,100"\n"2,500","1,100"\n')
    line = f"clearance --profile {path} --frequency-ghz 18 --a-height-m 9 --b-height-m 9 --json"
    line += " --column 'Weg (ft)=distance_km'"
    assert "--decimal point" in str(run(line).exception.problems[0])
    assert json.loads(run(f"{line} --decimal point").stdout)["length_km"] == pytest.approx(0.762)
