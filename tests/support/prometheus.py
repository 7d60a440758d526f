"""A real Prometheus that scrapes the service."""

from contextlib import contextmanager

import httpx

from tests.support.needs import program
from tests.support.processes import free_port, running

CONFIG = """
global: {{scrape_interval: 1s}}
scrape_configs:
  - job_name: fadewatch
    static_configs: [{{targets: ["127.0.0.1:{port}"]}}]
"""


@contextmanager
def prometheus(folder, scraped_port):
    """Yields a function that gives the values of an instant query."""
    address = f"127.0.0.1:{free_port()}"
    (folder / "prometheus.yml").write_text(CONFIG.format(port=scraped_port))
    command = [
        program("prometheus", "prometheus"),
        f"--config.file={folder / 'prometheus.yml'}",
        f"--storage.tsdb.path={folder / 'prometheus'}",
        f"--web.listen-address={address}",
    ]

    def query(expression):
        try:
            url = f"http://{address}/api/v1/query"
            answer = httpx.get(
                url, params={"query": expression}, trust_env=False
            ).raise_for_status()
        except httpx.HTTPError:
            return []
        return [float(found["value"][1]) for found in answer.json()["data"]["result"]]

    with running(command, folder / "prometheus.log"):
        yield query
