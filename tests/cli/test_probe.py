import csv
import json
import subprocess
import sys

import pytest

from tests.support.snmp_collector import DESCR, OBJECT_ID, WTM_RSL, E, under, wtm
from tests.support.snmp_servers import FakeRadio, snmpd, snmpsim


@pytest.fixture
def probe(tmp_path):
    def probe(*arguments, settings="timeout_s = 20"):
        (tmp_path / "fadewatch.toml").write_text(f"[snmp]\n{settings}\n")
        command = [sys.executable, "-m", "monitor", "probe", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert "Traceback" not in done.stderr
        assert "secret" not in done.stdout + done.stderr
        return done

    return probe


@pytest.fixture
def radio():
    with FakeRadio(wtm({59: ("Slot 1, port 1", -367), 60: ("Slot 1, port 2", -999)})) as radio:
        yield radio


def test_json(probe, radio):
    found = json.loads(probe(radio.host, "--json").stdout)
    keys = ("index", "rsl_dbm", "tsl_dbm", "modulation", "snr_db", "state")
    assert (found["profile"], found["warnings"]) == ("aviat-wtm", [])
    assert [[carrier[key] for key in keys] for carrier in found["carriers"]] == [
        ["59", -36.7, 18.5, "256QAM", 38, "level"],
        ["60", None, 18.5, "256QAM", 38, "placeholder"],
    ]


def test_people_get_raw_values_and_rows_for_the_link_file(probe, radio):
    radio.community = "secret"
    done = probe(radio.host, "--community", "secret")
    lines = done.stdout.splitlines()
    assert ["rsl_dbm", "-367", "-36.7", f"{WTM_RSL}.59"] in [line.split() for line in lines]
    assert next(csv.DictReader(lines[-3:])) == {
        "id": "link-1",
        "a_host": radio.host,
        "a_profile": "aviat-wtm",
        "a_credential": "radios",
        "a_carrier": "Slot 1, port 1",
    }
    assert "[snmp.credentials.radios]" in done.stderr


def test_a_radio_that_speaks_only_v1(probe, radio):
    radio.versions = {0}
    chosen = probe(radio.host, "--snmp-version", "1", "--json")
    found_out = probe(radio.host, "--json", settings="timeout_s = 2\nretries = 0")
    for found in (json.loads(chosen.stdout), json.loads(found_out.stdout)):
        assert (found["version"], found["carriers"][0]["rsl_dbm"]) == ("1", -36.7)
        assert 'version = "1"' in found["warnings"][0]


def test_a_family_without_a_recording_is_marked(probe, tmp_path):
    (tmp_path / "data").mkdir()
    lines = f"{OBJECT_ID}|6|{E}.12140.2\n{E}.12140.2.3.4.0|2|-50\n"
    (tmp_path / "data/public.snmprec").write_text(lines)
    with snmpsim(tmp_path / "data", tmp_path) as port:
        assert "(family alcoma, unverified)" in probe(f"127.0.0.1:{port}").stdout


def test_an_access_point_with_many_stations_is_marked(probe, radio):
    radio.objects = {OBJECT_ID: f"{E}.10002.1", DESCR: "Linux"}
    radio.objects |= under("41112.1.4.5.1", {"5.1": -69, "15.1": 9})
    assert "several stations" in probe(radio.host).stderr


def test_a_server_is_refused_over_v3(probe, tmp_path):
    settings = 'timeout_s = 20\ncredentials.noc = { user = "noc", auth_password = "auth-secret" }'
    with snmpd(["createUser noc SHA auth-secret", "rouser noc auth"], tmp_path) as port:
        done = probe(f"127.0.0.1:{port}", "--credential", "noc", "--json", settings=settings)
    assert (done.returncode, done.stdout) == (2, "")
    assert "is no radio that Fadewatch knows" in done.stderr


def test_silence_is_status_1(probe, radio):
    done = probe(radio.host, "--community", "secret", settings="timeout_s = 0.05")
    assert done.returncode == 1
    assert "Timeout" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--profile", "cerragon"], "Did you mean ceragon?"),
        (["--profile", "ceragon"], "Check the profile"),
        (["--credential", "north"], "no credential named 'north'"),
        (["--credential", "default", "--community", "x"], "not both"),
        (["--snmp-version", "3"], "give --credential"),
    ],
)
def test_bad_input_is_status_2(probe, radio, arguments, words):
    done = probe(radio.host, *arguments)
    assert done.returncode == 2
    assert words in done.stderr
