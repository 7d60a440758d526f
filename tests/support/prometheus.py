"""A real Prometheus that scrapes the service."""

from contextlib import contextmanager

import httpx
import yaml

from tests.support.needs import program
from tests.support.processes import free_port, running


class Prometheus:
    def __init__(self, port):
        self.port = port

    def ask(self, route, **params):
        """The `data` of an answer. A query that Prometheus refuses fails the test."""
        url = f"http://127.0.0.1:{self.port}/api/v1/{route}"
        answer = httpx.get(url, params=params, trust_env=False, timeout=60)
        assert answer.status_code != 400, f"{params}: {answer.text}"
        return answer.raise_for_status().json()["data"]

    def __call__(self, expression):
        """The values of an instant query; none while Prometheus starts."""
        try:
            found = self.ask("query", query=expression)["result"]
        except httpx.HTTPError:
            return []
        return [float(each["value"][1]) for each in found]


def targets(*ports):
    return [{"targets": [f"127.0.0.1:{port}" for port in ports]}]


def prometheus(folder, scraped_port):
    """Yields a function that gives the values of an instant query."""
    job = {"job_name": "fadewatch", "static_configs": targets(scraped_port)}
    return prometheus_with(folder, {"global": {"scrape_interval": "1s"}, "scrape_configs": [job]})


@contextmanager
def prometheus_with(folder, config):
    port = free_port()
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    command = [
        program("prometheus", "prometheus"),
        f"--config.file={folder / 'prometheus.yml'}",
        f"--storage.tsdb.path={folder / 'prometheus'}",
        f"--web.listen-address=127.0.0.1:{port}",
    ]
    with running(command, folder / "prometheus.log"):
        yield Prometheus(port)
