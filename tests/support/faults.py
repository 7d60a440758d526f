"""Real processes to do harm to, and ways to count what went in and what came out."""

import signal
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from monitor.operations.fleet import Fleet
from monitor.operations.samples import list_samples
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.processes import free_port, running, wait_for
from tests.support.product import Product, Service
from tests.support.snmp_collector import WTM_RSL, wtm
from tests.support.snmp_servers import FakeRadio


class FaultyProduct(Product):
    def __init__(self, folder, database_url):
        super().__init__(
            folder, database_url, [sys.executable, Path(__file__).with_name("faulty.py")]
        )
        self.env["FAULT_CLOCK"] = str(folder / "clock")
        self.set_clock(0)

    def set_clock(self, ahead_s):
        (self.folder / self.write("clock.new", str(ahead_s))).replace(self.folder / "clock")

    def die_in(self, *arguments, after, nth=1):
        self.env["FAULT_KILL"] = f"{nth} {after}"
        self.run(*arguments, status=-signal.SIGKILL)
        del self.env["FAULT_KILL"]


@contextmanager
def services(product, *option_lists):
    """Start `serve` once for each list, all at once. NAME=VALUE in a list is a variable."""
    with ExitStack() as stack:
        started = []
        for options in option_lists:
            port = free_port()
            log_path = product.folder / f"serve-{port}.log"
            env = product.env | dict(each.split("=") for each in options if "=" in each)
            command = [*product.command, "serve", "--port", port]
            command += [each for each in options if "=" not in each]
            process = stack.enter_context(running(command, log_path, cwd=product.folder, env=env))
            http = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False)
            started.append(Service(process, port, stack.enter_context(http), log_path))
        for service in started:
            wait_for(service.is_ready, "a service to start", timeout_s=120)
        yield started
        for service in started:
            service.process.terminate()
        for service in started:
            service.process.wait(60)  # a second signal would cut the clean stop short
            assert "Traceback" not in service.log


def metric(service, name, **labels):
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"fadewatch_{name}" and labels.items() <= sample.labels.items()
    )


@contextmanager
def opened(database_url, **settings):
    with closing(open_database(database_url)) as database:
        yield Fleet(database, Settings(**settings))


def levels(fleet, link="hop"):
    samples = list_samples(fleet, link, limit=10**6).items
    return [each.rsl_dbm for each in samples if each.direction == "a_to_b" and each.rsl_dbm]


class CountingRadio(FakeRadio):
    """Gives each poll another level, so that a lost or doubled one shows."""

    def __init__(self):
        super().__init__(wtm())
        self.levels, self.polled_at_s = [], []
        self.offset_tenths = 0

    def answer(self, request):
        tenths = self.offset_tenths - 400 - len(self.levels) % 200
        self.objects[f"{WTM_RSL}.7"] = tenths
        replies = super().answer(request)
        kind, oids = self.requests[-1]
        if replies and kind == "GetRequestPDU" and f"{WTM_RSL}.7" in oids:
            self.levels.append(tenths / 10)
            self.polled_at_s.append(time.monotonic())
        return replies

    def wait_for_polls(self, count):
        wanted = len(self.levels) + count
        wait_for(lambda: len(self.levels) >= wanted, f"{count} more polls")
