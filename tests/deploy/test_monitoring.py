"""The files in deploy/ against real servers.

One Prometheus scrapes the demo, and a second service with a token, a broker, a route and a link.
"""

import asyncio
import json
import math
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from string import Template
from types import SimpleNamespace

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from monitor.model.times import DAY_MS, format_time, now_ms
from monitor.operations.stats_trailing import window_start_ms
from monitor.simulate.agents import serve_radios
from monitor.simulate.fleet import DemoFleet
from tests.support.alertmanager import alertmanager
from tests.support.mosquitto import mosquitto
from tests.support.needs import ROOT, program
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.prometheus import prometheus_with, targets

DEPLOY = ROOT / "deploy"
DASHBOARDS = sorted((DEPLOY / "grafana/dashboards").glob("*.json"))
DEPTHS_DB = (5, 10, 20, 30, 40)
TOKEN = "a-token-for-reading"
DYING_LINK = "PEN-DUN"  # in the simulation, the radio at its end b died five hours ago
SETTINGS = """
[http]
read_token = "{token}"
[snmp]
interval_s = 1
[mqtt]
port = {broker_port}
[alerts]
down_hold_s = 1
down_clear_hold_s = 1
[notify.routes.unused]
webhook = "http://127.0.0.1:{manager_port}/"
regions = ["Elsewhere"]
"""


@contextmanager
def simulated_link(scene):
    """Yields the link's row. Its radios show the simulation as it was `scene.ago_ms` ago."""
    simulated, started = DemoFleet(now_ms()), Future()
    stop = threading.Event()

    async def serve():
        async with serve_radios(simulated, lambda: now_ms() - scene.ago_ms) as port_of:
            started.set_result(port_of)
            await asyncio.to_thread(stop.wait)

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    try:
        rows = simulated.link_rows(started.result(60))
        yield next(row for row in rows if row["id"] == DYING_LINK) | {"id": "hop"}
    finally:
        stop.set()
        thread.join()


def prometheus_config(folder, manager, *services):
    """The shipped one, with addresses on loopback and shorter intervals."""
    config = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    config["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in config["rule_files"]]
    config["alerting"]["alertmanagers"] = [{"static_configs": targets(manager.port)}]
    (job,) = config["scrape_configs"]
    job["static_configs"] = targets(*(service.port for service in services))
    (folder / "token").write_text(TOKEN + "\n")
    job["authorization"]["credentials_file"] = str(folder / "token")
    return config


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, site = tmp_path_factory.mktemp("site"), SimpleNamespace(ago_ms=DAY_MS)
    with ExitStack() as stack:
        site.manager = stack.enter_context(alertmanager(folder))
        site.broker = stack.enter_context(mosquitto(folder / "broker"))
        row = stack.enter_context(simulated_link(site))
        product = Product(folder)
        ports = {"broker_port": site.broker.port, "manager_port": site.manager.port}
        product.write("fadewatch.toml", SETTINGS.format(token=TOKEN, **ports))
        product.run("links", "import", product.write("links.json", json.dumps([row])))
        site.service = stack.enter_context(product.serving())
        site.service.http.headers["Authorization"] = f"Bearer {TOKEN}"
        site.demo = stack.enter_context(Product(tmp_path_factory.mktemp("demo")).serving("demo"))
        config = prometheus_config(folder, site.manager, site.demo, site.service)
        site.prometheus = stack.enter_context(prometheus_with(folder, config))
        done = "count(fadewatch_coverage_ratio) == 2 * count(fadewatch_link_info) and sum(up) == 2"
        wait_for(lambda: site.prometheus(done), "the statistics of every link in /metrics")
        yield site


def test_a_dead_transmitter_reaches_the_webhook_and_so_does_its_repair(site):
    wait_for(lambda: site.prometheus('fadewatch_margin_db{link="hop"} > 20'), "a healthy link")
    assert site.manager.sent(link="hop") == []

    site.ago_ms = 0
    receiver, alert = wait_for(lambda: site.manager.sent(link="hop"), "the webhook")[0]
    assert receiver == "noc"
    assert alert["labels"] == {
        "alertname": "FadewatchLinkDown",
        "job": "fadewatch",
        "kind": "link_down",
        "link": "hop",
        "name": "Pendrake Moor to Dunmarrow",
        "region": "South",
        "severity": "critical",
    }
    assert alert["annotations"]["summary"] == "hop is down"

    site.ago_ms = DAY_MS
    wait_for(lambda: site.manager.sent("resolved", link="hop", kind="link_down"), "the all-clear")


def exposed(site):
    """Each metric's name, with its labels."""
    found = {}
    for service in (site.demo, site.service):
        for family in text_string_to_metric_families(service.http.get("/metrics").text):
            name = family.name + ("_total" if family.type == "counter" else "")
            labels = {label for sample in family.samples for label in sample.labels}
            found[name] = found.get(name, set()) | labels - {"le"}
    return found


def test_the_metrics_pass_promtool(site):
    for service in (site.demo, site.service):
        text = service.http.get("/metrics").raise_for_status().content
        subprocess.run(
            [program("promtool", "prometheus"), "check", "metrics"], input=text, check=True
        )


def test_the_table_in_the_docs_lists_the_metrics_and_their_labels(site):
    site.broker.publish("fadewatch/hop/a", {"time": "2025-03-01T00:00:00Z", "rsl_dbm": -40})
    wait_for(lambda: exposed(site)["fadewatch_mqtt_readings_total"], "the MQTT reading")
    rows = re.findall(r"(?m)^\| `(\w+)` \|([^|]*)\|", (ROOT / "docs/metrics.md").read_text())
    documented = {name: set(re.findall(r"\w+", labels)) for name, labels in rows}
    found = exposed(site)
    assert sorted(documented) == sorted(found)
    # No value is rejected here, so this one has no series to show its labels.
    found["fadewatch_snmp_rejected_values_total"] |= {"quantity", "reason"}
    assert documented == found


def test_the_rules_and_dashboards_name_only_metrics_that_exist(site):
    text = "".join(path.read_text() for path in [*DASHBOARDS, *DEPLOY.glob("*/*-rules.yml")])
    named = {name.removesuffix("_bucket") for name in re.findall(r"(?<![:\w])fadewatch_\w+", text)}
    assert named - set(exposed(site)) == set()
    groups = site.prometheus.ask("rules")["groups"]
    assert [rule for group in groups for rule in group["rules"] if rule["health"] == "err"] == []


def gives_numbers(site, target, variables):
    query = Template(target["expr"]).substitute(variables)
    if target["instant"]:
        values = site.prometheus(query)
    else:
        period = {"start": time.time() - 20, "end": time.time(), "step": 1}
        found = site.prometheus.ask("query_range", query=query, **period)["result"]
        values = [float(value) for series in found for _, value in series["values"]]
    return any(map(math.isfinite, values))


@pytest.mark.parametrize("path", DASHBOARDS, ids=lambda path: path.stem)
def test_every_query_of_a_dashboard_gives_data(site, path):
    dashboard = json.loads(path.read_text())
    variables = {"__interval": "1s", "__rate_interval": "30s"}
    picks = {"region": "North", "link": "HAL-WRE", "instance": f"127.0.0.1:{site.demo.port}"}
    for variable in dashboard["templating"]["list"][1:]:
        series, label = re.fullmatch(r"label_values\((.+), (\w+)\)", variable["query"]).groups()
        series = Template(series).substitute(variables)
        assert picks[label] in site.prometheus.ask(f"label/{label}/values", **{"match[]": series})
        variables[variable["name"]] = picks[label]

    assert dashboard["panels"]
    for panel in dashboard["panels"]:
        own = variables
        if panel["title"].startswith(("MQTT", "Notification")):  # the demo has neither
            own = variables | {"instance": f"127.0.0.1:{site.service.port}"}
        for target in panel["targets"]:
            what = f"data in {panel['title']!r} from {target['expr']}"
            wait_for(lambda t=target, v=own: gives_numbers(site, t, v), what, timeout_s=30)


def queries_of(name, **variables):
    """Each panel's queries, by its title."""
    panels = json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())["panels"]
    return {
        panel["title"]: [
            Template(each["expr"]).safe_substitute(variables) for each in panel["targets"]
        ]
        for panel in panels
    }


def test_the_fleet_dashboard_counts_the_links_that_the_api_reports(site):
    queries = queries_of("fleet", region="North")
    links = [link for link in site.demo.get("/api/v1/links")["items"] if link["region"] == "North"]
    short = [x for x in links if any(alert["kind"] == "margin_short" for alert in x["alerts"])]
    assert 0 < len(short) < len(links)
    wait_for(lambda: site.prometheus(*queries["Links"]) == [len(links)], "the count of links")
    assert site.prometheus(*queries["Short of margin"]) == [len(short)]
    assert site.prometheus(*queries["Down"]) == [0]


def test_the_pooled_curve_is_that_of_the_api(site):
    queries = queries_of("statistics", region="North", link=".*")[
        "Time at each fade depth or deeper"
    ]
    since = format_time(window_start_ms(now_ms()))
    pooled = site.demo.get("/api/v1/stats/pooled", region="North", **{"from": since})
    for query, key in zip(queries, ("measured_pct", "predicted_pct"), strict=True):
        expected = sum(each[key] for each in pooled["exceedance"] if each["depth_db"] in DEPTHS_DB)
        close = pytest.approx([expected], rel=0.01)
        wait_for(lambda q=query, c=close: site.prometheus(f"sum({q})") == c, key, timeout_s=30)


def test_the_dashboards_are_what_the_generator_writes(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "deploy.grafana.generate", tmp_path], cwd=ROOT, check=True
    )
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_text() for path in DASHBOARDS}
