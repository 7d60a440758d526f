"""A real Alertmanager with the project's example settings, and a webhook that it sends to."""

import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from tests.support.needs import ROOT, program
from tests.support.processes import accepts_connections, free_port, running, wait_for

EXAMPLE = ROOT / "deploy/alertmanager/alertmanager.yml"


@dataclass
class Alertmanager:
    port: int
    messages: list  # the bodies that the webhook received

    def api(self, method, route, **options):
        url = f"http://127.0.0.1:{self.port}/api/v2/{route}"
        return httpx.request(method, url, trust_env=False, timeout=60, **options).raise_for_status()

    def sent(self, status="firing", **labels):
        """(receiver, alert) for each alert in the messages so far that has these labels."""
        return [
            (message["receiver"], alert)
            for message in self.messages
            for alert in message["alerts"]
            if alert["status"] == status and labels.items() <= alert["labels"].items()
        ]


@contextmanager
def _webhook(messages):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@contextmanager
def alertmanager(folder):
    """Only the example's addresses and waits are changed."""
    command = program("prometheus-alertmanager", "prometheus-alertmanager")
    port, messages = free_port(), []
    with _webhook(messages) as webhook_port:
        config = re.sub(r"url: \S+", f"url: http://127.0.0.1:{webhook_port}/", EXAMPLE.read_text())
        config = re.sub(r"(group_wait|group_interval): \S+", r"\1: 1s", config)
        (folder / "alertmanager.yml").write_text(config)
        arguments = [
            f"--config.file={folder / 'alertmanager.yml'}",
            f"--storage.path={folder / 'alertmanager'}",
            f"--web.listen-address=127.0.0.1:{port}",
            "--cluster.listen-address=",
        ]
        with running([command, *arguments], folder / "alertmanager.log"):
            wait_for(lambda: accepts_connections(port), "Alertmanager")
            yield Alertmanager(port, messages)
