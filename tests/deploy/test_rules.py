import re
import subprocess

import pytest
import yaml

from monitor.model.alerts import Kind
from tests.support.alertmanager import alertmanager
from tests.support.needs import ROOT, program
from tests.support.processes import wait_for

FOLDER = ROOT / "deploy/prometheus"


def alert_rules():
    groups = [g for path in FOLDER.glob("*-rules.yml") for g in load(path)["groups"]]
    return {rule["alert"]: rule for g in groups for rule in g["rules"] if "alert" in rule}


def load(path):
    return yaml.safe_load(path.read_text())


def test_the_rules_pass_their_cases_and_each_fires_in_one():
    promtool, files = program("promtool", "prometheus"), list(FOLDER.glob("*.test.yml"))
    subprocess.run([promtool, "test", "rules", *files], check=True)
    cases = [case for path in files for case in load(path)["tests"]]
    checks = [check for case in cases for check in case["alert_rule_test"]]
    assert {each["alertname"] for each in checks if each.get("exp_alerts")} == set(alert_rules())


def test_every_kind_has_a_rule_and_every_rule_a_section_in_the_runbook():
    rules = alert_rules()
    kinds = re.findall(r'kind="(\w+)"', " ".join(rule["expr"] for rule in rules.values()))
    assert sorted(kinds) == sorted(Kind)
    sections = re.findall(r"(?m)^### (.+)", (ROOT / "docs/runbook.md").read_text())
    assert sorted(sections) == sorted(rules)
    for name, rule in rules.items():
        assert rule["annotations"]["runbook"] == f"docs/runbook.md#{name.lower()}"


@pytest.fixture(scope="module")
def manager(tmp_path_factory):
    with alertmanager(tmp_path_factory.mktemp("alertmanager")) as running:
        yield running


def fire(manager, job, *alerts):
    """Each test has a job of its own, which keeps it clear of the others' inhibitions."""
    bodies = []
    for name, labels in alerts:
        rule = alert_rules()[name]
        bodies.append(
            {"labels": {"alertname": name, "job": job, **rule.get("labels", {}), **labels}}
        )
    manager.api("POST", "alerts", json=bodies)


def of_link(kind, severity, link, region="North"):
    name = "Fadewatch" + kind.title().replace("_", "")
    return name, {"kind": kind, "severity": severity, "link": link, "region": region}


def test_a_storm_over_fifty_links_is_one_message_and_its_fades_are_none(manager):
    fire(
        manager,
        "storm",
        *(of_link("link_down", "critical", f"down{n}", "Coast") for n in range(50)),
        *(of_link("deep_fade", "info", f"faded{n}", "Coast") for n in range(3)),
    )
    wait_for(lambda: len(manager.sent(job="storm")) >= 50, "the message")
    (message,) = (each for each in manager.messages if each["commonLabels"]["job"] == "storm")
    assert (message["receiver"], len(message["alerts"])) == ("noc", 50)
    faded = manager.api("GET", "alerts", params={"filter": 'kind="deep_fade"'}).json()
    assert [alert["receivers"] for alert in faded] == [[{"name": "nobody"}]] * 3


def test_a_cause_holds_back_what_follows_from_it_and_nothing_else(manager):
    fire(
        manager,
        "causes",
        of_link("link_down", "critical", "down"),
        of_link("margin_short", "warning", "down"),
        of_link("margin_short", "warning", "other"),
        ("FadewatchMostRadiosFailing", {}),
        of_link("radio_silent", "warning", "silent"),
        ("FadewatchDatabaseDown", {}),
        ("FadewatchReadingsWaiting", {}),
        ("FadewatchReadingsDropped", {}),
    )
    fire(manager, "alone", of_link("radio_silent", "warning", "alone", "South"))

    def fates():
        return {
            (alert["labels"]["alertname"].removeprefix("Fadewatch"), alert["labels"].get("link")): (
                "held" if alert["status"]["inhibitedBy"] else alert["receivers"][0]["name"]
            )
            for alert in manager.api("GET", "alerts", params={"filter": 'job!="storm"'}).json()
        }

    wait_for(lambda: manager.sent(link="alone"), "the messages")
    assert fates() == {
        ("LinkDown", "down"): "noc",
        ("MarginShort", "down"): "held",
        ("MarginShort", "other"): "engineering",
        ("MostRadiosFailing", None): "noc",
        ("RadioSilent", "silent"): "held",
        ("RadioSilent", "alone"): "noc",
        ("DatabaseDown", None): "noc",
        ("ReadingsWaiting", None): "held",
        ("ReadingsDropped", None): "noc",
    }
