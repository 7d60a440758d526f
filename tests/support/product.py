"""Run the `fadewatch` command as a user would, in a folder of its own."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from tests.support.processes import free_port, running, wait_for


@dataclass
class Service:
    process: subprocess.Popen
    port: int
    http: httpx.Client
    log_path: Path

    @property
    def log(self):
        return self.log_path.read_text()

    def get(self, path, **params):
        return self.http.get(path, params=params).raise_for_status().json()

    def direction(self, link, direction):
        return self.get(f"/api/v1/links/{link}")["directions"][direction]

    def alerts(self, **params):
        return self.get("/api/v1/alerts", **params)["items"]

    def is_ready(self):
        assert self.process.poll() is None, self.log
        try:
            return self.http.get("/readyz", timeout=1).status_code == 200
        except httpx.TransportError:
            return False


class Product:
    def __init__(self, folder, database_url=None, command=None):
        self.folder = folder
        self.command = command or [Path(sys.executable).with_name("fadewatch")]
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("FADEWATCH_")}
        if database_url:
            self.env["FADEWATCH_DATABASE_URL"] = database_url

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def run(self, *arguments, status=0):
        result = subprocess.run(
            [*self.command, *map(str, arguments)],
            cwd=self.folder,
            env=self.env,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def import_links(self, text):
        return self.json("links", "import", self.write("links.csv", text))

    @contextmanager
    def serving(self, command="serve", *options):
        """The settings come from fadewatch.toml in the folder, if the test wrote one."""
        port = free_port()
        log_path = self.folder / f"{command}-{port}.log"
        arguments = [*self.command, command, "--port", port, *options]
        with (
            running(arguments, log_path, cwd=self.folder, env=self.env) as process,
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as http,
        ):
            service = Service(process, port, http, log_path)
            wait_for(service.is_ready, "the service to start")
            yield service
